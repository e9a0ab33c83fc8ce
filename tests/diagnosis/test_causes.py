"""Known errors, through the command line. The command that a finding gives must mend its break."""

import random
import re
from datetime import date
from decimal import Decimal

import pytest

from tests.diagnosis.pair import Pair, said
from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, closes, start


def test_a_wrong_price_of_rights_is_solved_for(pair):
    rights = pair.row("actions", type="rights")
    right, rights["price"] = Decimal(rights["price"]), "5"
    [row] = pair.diagnose()
    assert said(row) == (rights["ex_date"], rights["security"], "action_terms")
    assert (row["action"], row["shape"], Decimal(row["figure"])) == (rights["id"], "step", right)
    assert f"fits at a price of {right:.2f}, not 5.00: the worst" in row["finding"]
    assert Decimal(row["after_bp"]) < Decimal("0.15") < Decimal(row["before_bp"])
    assert pair.is_mended_by([row])


def test_it_goes_on_to_find_several_errors(pair):
    close = pair.row("prices", date=pair.days[20], security="S02")
    close["close"] = str(Decimal(close["close"]) * 10)
    rate = pair.row("fx", date=pair.days[40], quote="USD")
    rate["rate"] = "1.5"
    member = pair.row("baskets", effective=pair.days[63], security="S01")
    member["shares"] = str(int(member["shares"]) * 2)
    late = {"id": "LATE", "type": "special_dividend", "security": "S05", "amount": "3"}
    pair.theirs["actions"].append(late | {"ex_date": pair.days[100]})
    pair.ours["actions"].append(late | {"ex_date": pair.days[103]})
    rows = pair.diagnose()
    assert [(*said(row), row["shape"]) for row in rows if row["rank"] == "1"] == [
        (pair.days[20], "S02", "close", "spike"),
        (pair.days[40], "EUR/USD", "exchange_rate", "spike"),
        (pair.days[63], "S01", "basket", "drift"),
        (pair.days[100], "S05", "ex_date", "step"),
    ]
    assert pair.is_mended_by(rows)


def test_two_errors_in_one_basket_are_told_apart(pair):
    for security, factor in (("S01", 2), ("S06", 3)):
        member = pair.row("baskets", effective=pair.days[63], security=security)
        member["shares"] = str(int(member["shares"]) * factor)
    rows = pair.diagnose()
    assert sorted(row["security"] for row in rows if row["rank"] == "1") == ["S01", "S06"]
    assert pair.is_mended_by(rows)


def test_a_missing_dividend_lists_each_likely_member_with_its_amount(pair):
    paid = {"id": "D", "type": "cash_dividend", "security": "S01", "amount": "0.83"}
    pair.theirs["actions"].append(paid | {"ex_date": pair.days[30]})
    rows = pair.diagnose()
    assert len({row["security"] for row in rows}) > 1
    assert {(row["date"], row["break_number"]) for row in rows} == {(pair.days[30], "1")}
    assert f"The data cannot tell this from {len(rows) - 1} other causes" in rows[0]["finding"]
    [ours] = [row for row in rows if row["security"] == "S01"]
    assert abs(Decimal(ours["figure"]) - Decimal("0.83")) <= Decimal("0.03")


@pytest.mark.parametrize("kind", ["split", "stock_dividend", "rights"])
def test_a_missing_change_of_capital_shows_in_the_weight_afterwards(pair, kind):
    pair.ours["actions"].remove(action := pair.row("actions", type=kind))
    rows = pair.diagnose()
    assert said(rows[0]) == (action["ex_date"], action["security"], "missing_action")
    assert pair.is_mended_by(rows)


def test_an_ex_date_in_the_wrong_quarter_is_one_error(pair):
    paid = {"id": "D", "type": "special_dividend", "security": "S05", "amount": "3"}
    pair.theirs["actions"].append(paid | {"ex_date": pair.days[10]})
    pair.ours["actions"].append(paid | {"ex_date": pair.days[110]})
    [row] = pair.diagnose()
    assert said(row) == (pair.days[10], "S05", "ex_date")


def test_a_provisional_action_that_the_other_side_applied(pair):
    dividend = pair.row("actions", type="cash_dividend", security="S01")
    dividend["provisional"] = "yes"
    rows = pair.diagnose()
    assert (rows[0]["action"], rows[0]["cause"]) == (dividend["id"], "missing_action")
    assert pair.is_mended_by(rows)


def test_a_missing_spin_off_of_a_company_that_starts_to_trade(pair):
    def list_it(tables):
        tables["securities"].append({"security": "NEW", "currency": "EUR", "country": "DE"})
        tables["prices"] += [{"date": d, "security": "NEW", "close": "20"} for d in pair.days[30:]]

    pair.both(list_it)
    terms = {"id": "S", "type": "spin_off", "security": "S01", "other": "NEW", "new": 1, "old": 2}
    pair.theirs["actions"].append(terms | {"ex_date": pair.days[30], "price": 20})
    for side in (pair.ours, pair.theirs):
        for row in side["prices"]:
            if row["security"] == "S01" and row["date"] >= pair.days[30]:
                row["close"] = str(Decimal(row["close"]) - 10)
    rows = pair.diagnose()
    assert "S01 lacks a spin-off of NEW, 1 for 2" in rows[0]["finding"]
    assert pair.is_mended_by(rows)


@pytest.mark.parametrize("price", ["", "12.5"])
def test_a_member_that_left_on_the_other_side(pair, price):
    gone = {"id": "G", "type": "delisting", "security": "S02", "ex_date": pair.days[85]}
    pair.theirs["actions"].append(gone | {"price": price})
    rows = pair.diagnose()
    assert said(rows[0]) == (pair.days[85], "S02", "missing_action")
    assert pair.is_mended_by(rows)


def test_closes_that_are_missing_for_some_days(pair):
    for day in pair.days[30:34]:
        pair.ours["prices"].remove(pair.row("prices", date=day, security="S02"))
    rows = pair.diagnose()
    assert [said(row) for row in rows] == [(pair.days[30], "S02", "close")]
    assert pair.is_mended_by(rows)


@pytest.mark.parametrize("days", [-3, 2])
def test_a_basket_that_takes_effect_on_the_wrong_day(pair, days):
    for row in pair.ours["baskets"]:
        if row["effective"] == pair.days[63]:
            row["effective"] = pair.days[63 + days]
    rows = pair.diagnose()
    assert f"fits if it takes effect on {pair.days[63]}" in rows[0]["finding"]
    assert rows[0]["date"] == pair.days[min(63, 63 + days)]
    assert pair.is_mended_by(rows)


def test_a_wrong_weight_in_a_basket_of_weights(tmp_path):
    pair = Pair(tmp_path, "solactive", formula="standard")

    def by_weight(tables):
        tables["index"] = tables["index"].replace("free_float", "fixed")
        for row in tables["baskets"]:
            row.update(shares="", free_float="", weight="0.1")

    pair.both(by_weight)
    for row in pair.ours["baskets"][:10]:
        row["weight"] = "0.19" if row["security"] == "S03" else "0.09"
    rows = pair.diagnose()
    assert (*said(rows[0]), rows[0]["figure"]) == (pair.days[1], "S03", "basket", "0.1")
    assert pair.is_mended_by(rows)


def test_a_wrong_tax_rate_is_one_error_however_many_dividends_bear_it(tmp_path):
    pair = Pair(tmp_path, variant="net", days=260)
    pair.row("tax", country="FR")["rate"] = "0.35"
    [row] = pair.diagnose()
    assert "The tax rate of FR fits at 0.25, not 0.35" in row["finding"]
    assert pair.is_mended_by([row])


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ('[rules.rights.shares]\nfree_float = "keep_weight"', 'shares.free_float = "keep_weight"'),
        ('[rules.dividends]\nreinvestment = "points"', 'reinvestment = "points"'),
        ("cash_pocket = true", "cash_pocket = true"),
        ("rebalance_fee = 0.002", "rebalance_fee = 0.002"),
    ],
)
def test_another_setting(pair, setting, words):
    pair.theirs["index"] += setting
    rows = pair.diagnose("--tolerance-bp", "0.2")
    assert {row["break_number"] for row in rows} == {"1"}
    assert words in rows[0]["finding"]


def overlaid(pair, ours, theirs):
    pair.index = "O"
    head = f'id = "O"\nbase_date = {pair.days[0]}\nbase_level = 1000\n[overlay]\nunderlying = "X"\n'
    pair.ours["index_o"], pair.theirs["index_o"] = head + ours, head + theirs


def test_a_wrong_term_of_an_overlay(pair):
    overlaid(pair, *(f'type = "decrement"\nvariant = "gross"\nrate = {r}' for r in (0.05, 0.045)))
    [row] = pair.diagnose()
    assert "overlay.rate = 0.045 in the definition of O, not 0.05" in row["finding"]


def test_an_error_beneath_dividend_points(pair):
    pair.variant = "price"
    overlaid(pair, *['type = "dividend_points"'] * 2)
    dividend = pair.row("actions", type="cash_dividend", security="S01")
    dividend["amount"] = str(Decimal(dividend["amount"]) * 2)
    assert pair.diagnose()[0]["action"] == dividend["id"]


def test_a_weekly_series_on_another_base_is_enough(pair):
    split = pair.row("actions", type="split")
    split["new"] = "7"

    def weekly(levels):
        return {day: round(levels[day] * Decimal("3.7"), 2) for day in pair.days[::5]}

    assert said(pair.diagnose(outside=weekly)[0]) == (
        split["ex_date"],
        split["security"],
        "action_terms",
    )


def test_coarse_rounding_is_no_break(pair):
    assert pair.diagnose(outside=lambda levels: {d: round(x) for d, x in levels.items()}) == []


def test_noise_that_follows_no_stock_is_reported_as_unexplained(pair):
    chance = random.Random(1)

    def noisy(levels):
        error = Decimal(1)
        for day in pair.days[40:]:
            error *= 1 + Decimal(f"{chance.gauss(0, 0.0003):.8f}")
            levels[day] = round(levels[day] * error, 2)
        return levels

    [row] = pair.diagnose(outside=noisy)
    assert (*said(row), row["command"]) == (pair.days[40], "", "unexplained", "")
    assert row["finding"].startswith("Nothing that was tried fits")


def test_a_file_of_another_variant(pair):
    assert pair.diagnose() == []
    pair.variant = "price"
    [row] = pair.again()
    assert "agrees with the gross variant" in row["finding"]


def test_a_difference_from_before_the_file_begins_is_not_passed_over(pair):
    pair.row("actions", type="special_dividend")["amount"] = "0.01"
    [row] = pair.diagnose(outside=lambda levels: {day: levels[day] for day in pair.days[-5:]})
    assert "already differ" in row["finding"]


def test_a_ledger_of_three_days_and_its_page(desk, tmp_path):
    days = {day: {"A": 20, "B": 10} for day in (MONDAY, TUESDAY)}
    days |= {WEDNESDAY: {"A": 18, "B": 10}, THURSDAY: {"A": 19, "B": 10}}
    actions = f"id,type,security,ex_date,amount\n<D>,cash_dividend,A,{WEDNESDAY},1"
    start(desk, prices=closes(days), actions=actions)
    # A dividend of 2 leaves the level at 1000, on 94m. Thursday's 97m make it 1031.91.
    levels = f"date,level\n{MONDAY},1000\n{TUESDAY},1000\n{WEDNESDAY},1000\n{THURSDAY},1031.91"
    file, page = desk.write(theirs=levels) / "theirs.csv", tmp_path / "page.html"
    outcome = desk.run("diagnose", "X", file, "--variant", "gross", "--page", page)
    assert outcome.status == 1
    assert f"Break 1: a step on {WEDNESDAY}, of -309.28 bp" in outcome.out  # 94 ÷ 97 − 1
    assert "exdate amend '<D>' --amount 2 " in outcome.out
    html = page.read_text(encoding="utf-8")
    assert "fits at an amount of 2.00, not 1.00" in html
    assert "<D>" not in html


def test_a_cancelled_action_that_the_other_side_applied(pair):
    assert pair.diagnose() == []
    pair.desk.ok("cancel", split := pair.row("actions", type="split")["id"], "--reason", "Doubled")
    rows = pair.again()
    assert (rows[0]["action"], "--reinstate" in rows[0]["command"]) == (split, True)
    assert pair.is_mended_by(rows)


@pytest.mark.parametrize(("days", "word"), [(1, "late"), (-1, "early")])
def test_a_file_whose_dates_are_a_day_off(pair, days, word):
    def shifted(levels):
        return {pair.days[n + days]: levels[pair.days[n]] for n in range(1, 50)}

    assert f"dated one day too {word}" in pair.diagnose(outside=shifted)[0]["finding"]


def test_a_file_after_a_fee(pair):
    def after_a_fee(levels):
        years = {d: (date.fromisoformat(d) - date(2023, 1, 2)).days / Decimal(365) for d in levels}
        return {d: round(x * (Decimal("-0.01") * years[d]).exp(), 4) for d, x in levels.items()}

    [row] = pair.diagnose(outside=after_a_fee)
    assert re.search(r"loses a steady (0\.99|1\.00)\d% a year", row["finding"])


def test_a_dividend_that_was_entered_twice(pair):
    dividend = pair.row("actions", type="cash_dividend", security="S01")
    later = pair.days[pair.days.index(dividend["ex_date"]) + 3]
    pair.ours["actions"].append(dividend | {"id": "AGAIN", "ex_date": later})
    rows = pair.diagnose()
    assert (*said(rows[0]), rows[0]["action"]) == (later, "S01", "extra_action", "AGAIN")
    assert f"which repeats {dividend['id']}" in rows[0]["finding"]
    assert pair.is_mended_by(rows)


def test_an_ex_date_beyond_the_end_of_the_series(pair):
    paid = {"id": "D", "type": "special_dividend", "security": "S05", "amount": "3"}
    pair.theirs["actions"].append(paid | {"ex_date": "2023-03-09"})
    pair.ours["actions"].append(paid | {"ex_date": "2023-09-03"})
    rows = pair.diagnose()
    assert said(rows[0]) == ("2023-03-09", "S05", "ex_date")
    assert pair.is_mended_by(rows)


def test_a_week_of_closes_in_pounds_for_pence(pair):
    for day in pair.days[30:35]:
        close = pair.row("prices", date=day, security="S04")
        close["close"] = str(Decimal(close["close"]) / 100)
    [row] = pair.diagnose()
    assert (*said(row), row["figure"]) == (pair.days[30], "S04", "close", "100")
    assert pair.is_mended_by([row])


def test_rates_that_are_missing_for_some_days(pair):
    for day in pair.days[30:34]:
        pair.ours["fx"].remove(pair.row("fx", date=day, quote="USD"))
    rows = pair.diagnose()
    assert said(rows[0]) == (pair.days[30], "EUR/USD", "exchange_rate")
    assert pair.is_mended_by(rows)


def test_dividend_points_that_settle_on_another_day(pair):
    pair.variant = "price"
    terms = 'type = "dividend_points"\nsettlement_months = [3]'
    overlaid(pair, terms, f'{terms}\nsettlement_day = "second wednesday"')
    assert 'overlay.settlement_day = "second wednesday"' in pair.diagnose()[0]["finding"]


def test_every_likely_payer_has_a_row_and_the_screen_shows_ten(tmp_path):
    pair = Pair(tmp_path, stocks=30, days=40)
    paid = {"id": "D", "type": "cash_dividend", "security": "S01", "amount": "0.21"}
    pair.theirs["actions"].append(paid | {"ex_date": pair.days[30]})
    rows = pair.diagnose()
    assert "S01" in {row["security"] for row in rows}
    screen = pair.desk.run("diagnose", "X", pair.file, "--variant", "gross").out
    assert screen.count("exdate announce") == 10
    assert f"And {len(rows) - 10} more" in screen


@pytest.mark.parametrize("day", [22, 36, None])
def test_an_exit_on_the_wrong_day_or_one_that_never_was(pair, day):
    delisting = {"id": "GONE", "type": "delisting", "security": "S01"}
    pair.ours["actions"].append(delisting | {"ex_date": pair.days[day or 30]})
    if day:
        pair.theirs["actions"].append(delisting | {"ex_date": pair.days[30]})
    rows = pair.diagnose()
    assert said(rows[0]) == (
        pair.days[min(day or 30, 30)],
        "S01",
        "ex_date" if day else "extra_action",
    )
    assert pair.is_mended_by(rows)


def test_an_exit_that_never_was_is_not_pushed_from_review_to_review(tmp_path):
    pair = Pair(tmp_path, "solactive", days=200)
    stays = pair.row("baskets", effective=pair.days[126])["security"]
    gone = {"id": "GONE", "type": "delisting", "security": stays, "ex_date": pair.days[30]}
    pair.ours["actions"].append(gone)
    assert [said(row) for row in pair.diagnose()] == [(pair.days[30], stays, "extra_action")]


def test_an_amount_that_fell_below_the_threshold_for_special_dividends(tmp_path):
    pair = Pair(tmp_path, "cboe", "price")
    close = Decimal(pair.row("prices", date=pair.days[29], security="S01")["close"])
    right = round(close * Decimal("0.08"), 2)
    paid = {"id": "D", "type": "special_dividend", "security": "S01", "ex_date": pair.days[30]}
    pair.theirs["actions"].append(paid | {"amount": right})
    pair.ours["actions"].append(paid | {"amount": right / 10})
    rows = pair.diagnose()
    assert said(rows[0]) == (pair.days[30], "S01", "action_terms")
    assert pair.is_mended_by(rows)


def test_a_split_that_was_entered_for_the_wrong_stock(pair):
    pair.row("actions", type="split", security="S00")["security"] = "S05"
    [row] = pair.diagnose()
    assert "fits as an action of S00" in row["finding"]
    assert pair.is_mended_by([row])


def test_a_missing_review_is_one_break_that_nothing_fits(pair):
    pair.ours["baskets"] = [r for r in pair.ours["baskets"] if r["effective"] != pair.days[63]]
    [row] = pair.diagnose()
    assert said(row) == (pair.days[63], "", "unexplained")
    assert "a review that the ledger lacks" in row["finding"]


def test_a_fit_to_part_of_a_break_is_marked_as_doubtful(pair):
    for row in pair.ours["baskets"]:
        if row["effective"] == pair.days[63]:
            factor = 5 if row["security"] == "S02" else 1 + int(row["security"][1:]) % 3 / 20
            row["shares"] = str(round(int(row["shares"]) * factor))
    rows = pair.diagnose()
    assert rows[0]["security"] == "S02"
    assert "may be a chance fit" in rows[0]["finding"]
    assert rows[-1]["cause"] == "unexplained"


def test_two_corrected_dividends_of_one_quarter_keep_their_own_amounts(pair):
    for name, security, at in (("D1", "S01", 20), ("D2", "S03", 30)):
        paid = {"id": name, "type": "cash_dividend", "security": security, "ex_date": pair.days[at]}
        pair.theirs["actions"].append(paid | {"amount": "0.5"})
        pair.ours["actions"].append(paid | {"amount": "5"})
    rows = pair.diagnose()
    likeliest = [(row["action"], row["figure"]) for row in rows if row["rank"] == "1"]
    assert likeliest == [("D1", "0.5"), ("D2", "0.5")]
    assert pair.is_mended_by(rows)


def test_a_file_whose_early_levels_have_fewer_decimals_is_no_break(pair):
    def spliced(levels):
        return {day: round(x) if day < pair.days[60] else x for day, x in levels.items()}

    assert pair.diagnose(outside=spliced) == []


def test_a_slight_drift_that_starts_late_is_not_taken_for_a_steady_fee(pair):
    def slight(levels):
        lost = {day: max(n - 65, 0) * Decimal("1.4e-6") for n, day in enumerate(pair.days)}
        return {day: round(x * (1 - lost[day]), 2) for day, x in levels.items()}

    rows = pair.diagnose(outside=slight)
    assert rows
    assert "file" not in {row["cause"] for row in rows}


def test_one_level_that_differs_is_never_an_agreement(pair):
    [row] = pair.diagnose(outside=lambda _: {pair.days[50]: 100})
    assert "already differ" in row["finding"]
