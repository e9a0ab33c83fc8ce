from datetime import date
from decimal import Decimal

import pytest

from ledger.directory import Directory
from ledger.events.market import Closes
from rules.problems import Refusal
from rules.securities import Security

PRICES = "date,security,close\n"
ACTIONS = "id,type,security,ex_date,amount,new,old\n"
CORRECT = ("--correct", "--reason", "the vendor sent it again")


@pytest.fixture
def desk(desk):
    desk.load(
        securities="security,currency,country\nA,EUR,DE\nB,EUR,DE",
        prices=PRICES + "2024-03-04,A,100",
        actions=ACTIONS + "D,cash_dividend,A,2024-06-04,2,,",
    )
    return desk


def refusal(desk, **tables):
    return desk.refused("import", desk.write(**tables))


def closes(desk):
    with desk.journal() as journal:
        [found] = journal.view().all(Closes)
    return {security: quote.close for security, quote in found.fact.quotes().items()}


def test_the_same_values_in_other_digits_append_nothing(desk):
    head = desk.head()
    desk.load(prices=PRICES + "2024-03-04,A,100.00", actions=ACTIONS + "D,div,A,2024-06-04,2.0,,")
    assert desk.head() == head


def test_a_day_can_be_completed_later(desk):
    desk.load(prices=PRICES + "2024-03-04,A,100\n2024-03-04,B,50.25")
    assert closes(desk) == {"A": 100, "B": Decimal("50.25")}


def test_a_contradiction_needs_a_correction_and_a_reason(desk):
    folder = desk.write(prices=PRICES + "2024-03-04,B,50\n2024-03-04,A,101")
    said = desk.refused("import", folder)
    assert "prices.csv:3: this contradicts entry 4: the close of A on 2024-03-04 is 100" in said
    assert "needs a reason" in desk.refused("import", folder, "--correct")
    desk.ok("import", folder, *CORRECT)
    assert closes(desk) == {"A": 101, "B": 50}


def test_two_files_cannot_contradict_each_other_even_as_a_correction(desk):
    folder = desk.write(a=PRICES + "2024-03-04,B,50", b=PRICES + "2024-03-04,B,51")
    assert "a.csv:2: the close of B" in desk.refused("import", folder, *CORRECT)


def test_one_id_has_one_meaning(desk):
    assert "amount is 2 there and 3 here" in refusal(
        desk, actions=ACTIONS + "D,cash_dividend,A,2024-06-04,3,,"
    )
    twice = "S,split,A,2024-06-04,,2,1\nS,split,B,2024-06-04,,2,1"
    assert "actions.csv:3: this contradicts" in refusal(desk, actions=ACTIONS + twice)


def test_missing_terms_are_refused_unless_provisional(desk):
    rows = "id,type,security,ex_date,provisional\nS,split,A,2024-06-04,"
    assert "this split lacks new" in refusal(desk, actions=rows)
    assert "provisional" in desk.load(actions=rows + "yes").err


def test_a_security_can_gain_particulars_but_not_silently_change_them(desk):
    assert "Nothing new" in desk.load(securities="security,currency\nA,EUR").err
    assert "A, EUR, Ash, DE" in desk.load(securities="security,currency,name\nA,EUR,Ash").err
    said = refusal(desk, securities="security,currency,country\nA,EUR,FR")
    assert "country is DE there and FR here" in said


def test_a_security_keeps_its_currency(desk):
    said = refusal(desk, securities="security,currency,from\nA,USD,2024-06-04")
    assert "quoted in both EUR and USD" in said


def test_a_wrong_check_digit(desk):
    said = refusal(desk, securities="security,currency,isin\nC,EUR,DE000ALDR019")
    assert "securities.csv:2: 'DE000ALDR019' is not a valid ISIN" in said


def test_a_basket_needs_its_index(desk):
    said = refusal(desk, baskets="index,effective,security,shares\nX,2024-03-04,A,5")
    assert "there is no basket index 'X'" in said


def test_a_ticker_belongs_to_whoever_had_it_that_day():
    june = date(2024, 6, 3)
    directory = Directory(
        [
            Security(id="T", currency="EUR", ticker="T"),
            Security(id="NEW", currency="EUR", ticker="T", since=june),
            Security(id="TWIN", currency="EUR", ticker="T", since=date(2025, 1, 2)),
            Security(id="TWIN2", currency="EUR", ticker="T", since=date(2025, 1, 2)),
        ]
    )
    assert [directory.identify("T", day) for day in (date(2024, 5, 31), june)] == ["T", "NEW"]
    with pytest.raises(Refusal, match="could be any of TWIN, TWIN2"):
        directory.identify("T")
