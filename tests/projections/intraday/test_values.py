import hashlib
import subprocess
import sys

import pytest

from ledger.events.overlays import IntradayRecord
from tests.projections.intraday.days import DAY, command, feed, launch, values


def test_a_level_takes_in_the_ticks_up_to_its_own_instant(desk):
    launch(desk)
    ticks = "08:00:00,N,5 09:00:01,A,101 09:00:15,ALD,102 09:00:15.001,A,103 09:00:50,USD/EUR,0.84"
    assert values(desk, ticks) == {
        "09:00:15": "1010.00",
        "09:00:30": "1015.00",
        "09:00:45": "1015.00",
        "09:01:00": "1040.00",  # U is now 500 × 0.84 ÷ 0.8
    }


def test_the_day_starts_from_adjusted_prices(desk):
    launch(desk, actions=f"id,type,security,ex_date,new,old\nS,split,A,{DAY},2,1")
    assert values(desk, "09:00:00,U,62.5 09:00:15,A,51") == {
        "09:00:00": "1000.00",
        "09:00:15": "1010.00",
    }


@pytest.mark.parametrize(
    ("rulebook", "setting"),
    [
        ("plain", ""),
        ("stoxx", ""),
        ("euronext", ""),
        ("cboe", ""),
        ("solactive", 'formula = "standard"'),
        ("solactive", "cash_pocket = true"),
    ],
)
def test_ticks_that_end_on_the_closes_end_on_the_closing_level(desk, rulebook, setting):
    closes = {"A": "97.123456789", "U": "61.987654321", "P": "433.3"}
    rates = {"EUR/USD": "1.234567891", "EUR/GBP": "0.856789123"}
    launch(
        desk,
        rulebook=rulebook,
        more=f'currency = ["EUR", "USD"]\nvariants = ["price", "gross", "net"]\n{setting}',
        pence="security,currency,country\nP,GBp,GB",
        tax="country,rate\nDE,0.26375\nUS,0.3\nGB,0",
        baskets="index,effective,security,shares,free_float\n"
        "X,2024-03-01,A,10000001,0.7777\nX,2024-03-01,U,20000003,1\n"
        "X,2024-03-01,P,31234567,0.9\nX,2024-03-01,N,7654321,1",
        actions="id,type,security,ex_date,amount,new,old,price\n"
        f"D,cash_dividend,A,{DAY},2.35,,,\nS,special_dividend,U,{DAY},4.1,,,\n"
        f"R,rights,P,{DAY},,2,7,300\nUNTRADED,cash_dividend,N,{DAY},0.7,,,",
        more_prices="date,security,close\n2024-03-01,P,470\n2024-03-01,N,30\n"
        + "\n".join(f"{DAY},{security},{close}" for security, close in closes.items()),
        more_fx="date,base,quote,rate\n2024-03-01,EUR,GBP,0.85\n"
        + "\n".join(f"{DAY},{pair.replace('/', ',')},{rate}" for pair, rate in rates.items()),
    )
    ticks = "17:29:00,A,99.1 17:29:01,USD/EUR,0.81 17:29:02,P,441 17:29:20,U,63.3 "
    ticks += " ".join(f"17:30:00,{name},{last}" for name, last in (closes | rates).items())

    last = desk.rows(*command(desk, ticks, "--exact"))[-6:]
    closing = desk.rows(f"levels X --from {DAY} --exact")
    figures = [
        [(r["variant"], r["currency"], r["level"]) for r in rows] for rows in (last, closing)
    ]
    assert figures[0] == figures[1]


def test_a_price_that_only_the_close_can_give_is_pointed_out(desk):
    spin_off = f"id,type,security,ex_date,other,new,old\nSO,spin_off,A,{DAY},N,1,1"
    launch(desk, rulebook="cboe", actions=spin_off)
    assert "SO may set a price at the close" in desk.ok(*command(desk, "09:00:00,A,90")).err


def test_the_open_quotation_takes_each_first_price_at_the_rate_of_its_moment(desk):
    launch(desk)
    ticks = "09:00:00,EUR/USD,1.28 09:00:01,U,64 09:00:02,U,70 09:00:03,EUR/USD,1.3 09:00:20,A,101"
    # U is 64 ÷ 1.28 = 50 euros, as at the close.
    assert values(desk, ticks, kind="open_quotation") == {"09:00:20": "1005.00"}


def test_at_the_deadline_a_member_that_has_not_opened_keeps_its_close_and_that_rate(desk):
    launch(desk)
    ticks = "10:29:00,A,101 10:29:10,A,102 10:29:20,EUR/USD,1.3 10:30:01,U,64"
    assert values(desk, ticks, kind="open_quotation") == {"10:30:00": "1005.00"}
    assert values(desk, ticks, "--open-by 10:31", kind="open_quotation") == {"10:30:01": "997.31"}


@pytest.mark.parametrize(
    ("base_date", "day", "hour"), [("2024-03-01", DAY, 10), ("2024-03-29", "2024-04-01", 9)]
)
def test_settlement_is_the_mean_of_41_values_in_winter_and_summer(desk, base_date, day, hour):
    launch(desk, base_date=base_date)
    ticks = (
        f"{day}T{hour:02}:49:45Z,A,90 {day}T{hour:02}:50:00Z,A,104.1 {day}T{hour:02}:50:15Z,A,100 "
        f"{day}T{hour + 1}:00:00Z,A,108.2 {day}T{hour + 1}:00:01Z,A,90"
    )
    # (1020.5 + 39 × 1000 + 1041) ÷ 41
    assert values(desk, ticks, day=day, kind="settlement") == {"12:00:00": "1001.50"}


def test_settlement_averages_the_values_as_disseminated(desk):
    launch(desk)
    # Every value is 1000.004, and goes out as 1000.00.
    found = values(desk, "11:50:00,A,100.0008", "--until 12:00 --exact", kind="settlement")
    assert found == {"12:00:00": "1000"}


@pytest.mark.parametrize("ticks", ["11:50:01,A,99 12:00:00,A,98", "11:50:00,A,99 11:59:45,A,98"])
def test_forty_values_make_no_settlement(desk, ticks):
    launch(desk)
    outcome = desk.ok(*command(desk, ticks))
    assert "settlement" not in outcome.out
    assert "no settlement value" in outcome.err


def test_a_snapshot_can_fall_between_levels_and_gives_the_members_prices(desk):
    launch(desk)
    prices = desk.folder / "members.csv"
    options = f"--timezone Europe/London --snapshot 15:30:05 --snapshot 18:45 --prices-to {prices}"
    ticks = "14:30:00,A,101 14:30:05,A,102 14:30:06,A,103"
    assert values(desk, ticks, options, kind="snapshot") == {"15:30:05": "1010.00"}
    assert [line.split(",")[-3:] for line in prices.read_text().splitlines()[1:]] == [
        ["A", "102", "1"],
        ["U", "62.5", "0.8"],
    ]
    assert "exists" in desk.refused(*command(desk, ticks, options))


def test_the_open_quotation_and_settlement_are_recorded_with_the_hash_of_the_ticks(desk):
    launch(desk)
    options = "--open-by 11:55 --until 12:00 --record"
    words = command(desk, "11:50:00,A,101 11:51:00,A,101", options)
    before = desk.head()
    desk.ok(*words)
    with desk.journal() as journal:
        facts = [found.fact for found in journal.view().all(IntradayRecord)]
    digest = hashlib.sha256(words[2].read_bytes()).hexdigest()
    assert [(f.type, f.level, f.ticks_sha256, f.computed_from) for f in facts] == [
        ("open_quotation", 1005, digest, before),
        ("settlement", 1005, digest, before),
    ]
    assert "Nothing new" in desk.ok(*words).err

    other = command(desk, "11:50:00,A,102", options)
    assert "contradicts" in desk.refused(*other)
    assert "1010.00" in desk.ok(*other, "--correct", "--reason", "a bad feed").err
    desk.ok("verify")


def test_a_level_goes_out_while_the_feed_is_still_open(desk):
    launch(desk)
    program = [sys.executable, "-c", "from cli.main import main; main()", "--ledger", desk.location]
    words = [*program, "intraday", "X", "--as-of", DAY, "--format", "csv"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(feed(desk, "09:00:00,A,101 09:00:01,A,102").read_bytes())
        process.stdin.flush()
        process.stdout.readline()
        assert b"1005.00" in process.stdout.readline()
        process.stdin.close()
        assert b"1010.00" in process.stdout.read()


def test_a_day_whose_previous_closes_are_missing_is_refused(desk):
    launch(desk)
    words = command(desk, "09:00:00,A,101", day="2024-03-05")
    assert "no closes yet for 2024-03-04" in desk.refused(*words)
