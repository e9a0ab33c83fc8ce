import pytest

from tests.ledger.importers.tray import TIDY

PRICES = "date,security,close\n"
ACTIONS = "id,type,security,ex_date,amount,new,old\n"
RATES = "date,base,quote,rate\n"
STEADY = PRICES + "2024-03-11,ALDR,100\n2024-03-12,ALDR,101"
SPLIT = ACTIONS + "S,split,ALDR,2024-03-12,,4,1"


def test_tidy_files_raise_no_doubt(desk):
    assert "warning" not in desk.ok("import", TIDY).err


def test_one_dividend_twice_names_both_rows(tray):
    said = tray.take(
        ACTIONS + "A,dividend,ALDR,2024-03-12,0.092,,\nB,dividend,ALDR,2024-03-12,0.0916667,,"
    )
    assert "file.csv:3: B (cash_dividend of 0.0916667 on 2024-03-12) looks like a duplicate" in said
    assert "file.csv:2" in said


@pytest.mark.parametrize(("first", "second"), [(STEADY, SPLIT), (SPLIT, STEADY)])
def test_back_adjusted_closes_are_doubted_whichever_comes_first(tray, first, second):
    assert "warning" not in tray.take(first)
    assert "S implies 25: the closes seem to be back-adjusted" in tray.take(second)


def test_a_jump_is_seen_across_imports_and_gaps_and_only_once(tray):
    tray.take(PRICES + "2024-03-08,BRIG,1250\n2024-03-11,ALDR,100")
    assert "change of unit" in tray.take(PRICES + "2024-03-12,BRIG,12.5")
    assert "warning" not in tray.take(PRICES + "2024-03-12,ALDR,100")


@pytest.mark.parametrize("row", ["EUR,USD,0.9161", "USD,EUR,1.0916"])
def test_a_rate_upside_down(tray, row):
    said = tray.take(RATES + f"2024-03-11,EUR,USD,1.0925\n2024-03-12,{row}")
    assert "file.csv:3" in said
    assert "upside down" in said


def test_monthly_rows(tray):
    rows = "".join(f"2024-0{month}-01,ALDR,100\n" for month in (2, 3, 4))
    assert "they look monthly, not daily" in tray.take(PRICES + rows)


def test_a_gap_among_free_floats(tray):
    rows = "TRIO,2024-03-11,ALDR,5,0.8\nTRIO,2024-03-11,CEDR,5,n/a"
    said = tray.take("index,effective,security,shares,free_float\n" + rows)
    assert "no free float for CEDR, so it is 1" in said


def test_a_note_about_scale(tray):
    assert "a note says 'in pence'" in tray.take("All prices in pence\n" + STEADY)


def test_an_amount_is_weighed_in_the_currency_of_a_security_of_the_same_batch(desk):
    folder = desk.write(
        securities="security,currency\nASH,GBp",
        prices=PRICES + "2024-03-11,ASH,100\n2024-03-12,ASH,99.5",
        actions="id,type,security,ex_date,amount,currency\nD,dividend,ASH,2024-03-12,0.5,GBP",
    )
    assert "D implies 50: the amount may be in the wrong unit" in desk.ok("import", folder).err


def test_a_coming_dividend_above_the_price(tray):
    said = tray.take(STEADY, tray.file(ACTIONS + "D,dividend,ALDR,2024-05-16,220,,", "d.csv"))
    assert "d.csv:2: D pays out the whole price of ALDR, 101, or more" in said
    assert "E pays out" in tray.take(ACTIONS + "E,special,ALDR,2024-06-16,101,,")
    assert "warning" not in tray.take(ACTIONS + "F,special,ALDR,2024-07-16,60,,")


def test_a_typed_action_is_checked_too(tray):
    tray.take(STEADY)
    command = "announce cash_dividend ALDR --id D --ex-date 2024-03-12 --amount 60"
    said = tray.desk.ok(*command.split())
    assert "D implies 40: the amount may be in the wrong unit" in said.err


def test_an_action_and_its_stand_in_are_not_taken_together(tray):
    tray.take(PRICES + "2024-03-11,ALDR,100\n2024-03-12,ALDR,25")
    tray.take(SPLIT)
    for command in ("override S --indices TRIO --new 4001 --old 1000", "amend S@TRIO --new 4002"):
        assert "warning" not in tray.desk.ok(*command.split(), "--reason", "fractions").err
    assert "duplicate" in tray.take(SPLIT.replace("S,", "AGAIN,"))


def test_a_day_that_is_still_to_come(tray):
    assert "file.csv:4: 2094-03-13 is still to come" in tray.take(STEADY + "\n2094-03-13,ALDR,99")
