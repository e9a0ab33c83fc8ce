"""One random error at a time. `make diagnosis` measures many more."""

import pytest

from tests.desk import shared
from tests.diagnosis.errors import ERRORS, can_be_decided
from tests.diagnosis.markets import invented, real
from tests.diagnosis.seeding import Seeder

MARKETS = {
    "ours": lambda: invented("stoxx", "net", stocks=12, days=130),
    "DAX": lambda: real("dax-2012-2016", "DAX", "gross"),
    "NIFTY 50": lambda: real("nifty50-tr-2021-2023", "NIFTY50", "gross"),
}
_NOT_IN_REAL_LEDGERS = ("dividend type", "extra member", "wrong member")
"""There they stay below 1 bp, or need closes of a stock that is not a member."""
_SHARE = {"ours": slice(None), "DAX": slice(0, None, 2), "NIFTY 50": slice(1, None, 2)}
"""The real ledgers are slow to make, so they share the kinds between them."""


@pytest.mark.parametrize("name", MARKETS)
def test_nine_errors_in_ten_are_named_first(name, tmp_path):
    market = MARKETS[name]()
    seeder = Seeder(market, tmp_path)
    with seeder.ledger(market.tables) as honest:
        assert seeder.diagnose(honest).findings == []
    kinds = [kind for kind in list(ERRORS)[_SHARE[name]] if can_be_decided(kind, market)]
    kinds = [kind for kind in kinds if not (market.published and kind in _NOT_IN_REAL_LEDGERS)]
    outcomes = [outcome for kind in kinds if (outcome := seeder.outcome(kind, seed=1))]
    missed = [outcome for outcome in outcomes if not outcome.is_first]
    assert len(outcomes) >= 5
    assert len(missed) <= len(outcomes) / 10, missed


def test_month_ends_of_the_dax_are_enough_to_find_one_error_and_no_other(desk):
    data = shared("real/dax-2012-2016")
    desk.ok("import", data / "input")
    desk.ok("amend DBK-2014-06-06-rights --price 12.5 --reason Seeded")
    heading, *lines = (data / "published_gross.csv").read_text(encoding="utf-8").splitlines()
    month_ends = {line[:7]: line for line in lines}.values()
    file = desk.write(monthly="\n".join([heading, *month_ends])) / "monthly.csv"
    outcome = desk.run(f"diagnose DAX {file} --variant gross --format csv")
    rows = {tuple(row.split(",")[:3]) for row in outcome.out.splitlines()[1:]}
    assert ("2014-06-06", "DBK", "DBK-2014-06-06-rights") in rows
    assert all(day.startswith("2014-06") for day, _, _ in rows)


def test_a_slow_drift_in_the_dax_leads_back_to_the_spin_off_of_july_2013(desk):
    data = shared("real/dax-2012-2016")
    inputs = [path for path in (data / "input").iterdir() if path.name != "actions.csv"]
    desk.ok("import", *inputs, data / "actions_spread_over_members.csv")
    outcome = desk.run(f"diagnose DAX {data}/published_gross.csv --variant gross --format csv")
    rows = [row.split(",")[:3] for row in outcome.out.splitlines()[1:]]
    assert outcome.status == 1
    assert rows == [
        ["2013-07-09", "SIE", "SIE-2013-07-08-spin_off"],
        ["2016-09-13", "EOAN", "EOAN-2016-09-12-spin_off"],
    ]
