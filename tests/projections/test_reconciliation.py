"""`reconcile`, with levels and by member, on the two-stock market and on the demo."""

import csv
import io
from datetime import date
from decimal import Decimal
from itertools import chain

import pytest

from projections.reconciliation.precision import rounding_step, rounding_steps
from tests.desk import ROOT
from tests.market import MONDAY, TUESDAY, WEDNESDAY, start


def compared(desk, text, *options, index="X"):
    file = desk.write(theirs=text) / "theirs.csv"
    outcome = desk.run("reconcile", index, file, *options, "--format", "csv")
    assert outcome.out, outcome.err
    return outcome.status, list(csv.DictReader(io.StringIO(outcome.out)))


def differences(desk, text, *options, index="X"):
    status, rows = compared(desk, text, *options, index=index)
    return status, [(row["security"], row["field"], Decimal(row["difference_bp"])) for row in rows]


@pytest.mark.parametrize(
    ("figures", "step"),
    [
        (["1000", "1010.5"], "0.01"),
        (["1000.005", "1000.10"], "0.001"),
        ([f"{1000 + n * 0.35:.2f}" for n in range(12)], "0.05"),
        ([f"{1000 + n * 0.3:.4f}" for n in range(12)], "0.1"),
        ([str(10 * n) for n in range(12)], "1"),
    ],
)
def test_the_rounding_is_told_from_the_figures(figures, step):
    assert rounding_step(map(Decimal, figures), 2) == Decimal(step)


def test_each_stretch_of_a_series_has_its_own_rounding():
    def steps(figures):
        series = {date(2025, 1, n): Decimal(each) for n, each in enumerate(figures, 1)}
        return [str(step) for step in rounding_steps(series, 2).values()]

    coarse, fine = ([f"{start + n * 0.1:.3f}" for n in range(8)] for start in (100.1, 99.001))
    assert steps(coarse + fine) == ["0.1"] * 8 + ["0.001"] * 8
    assert steps(chain(*zip(coarse, fine, strict=True))) == ["0.1", "0.001"] * 8
    assert steps(coarse[:7] + fine) == ["0.001"] * 15


def test_the_outside_rounding_is_no_break(desk):
    desk.ok("import", ROOT / "fixtures" / "demo")
    ours = {row["date"]: Decimal(row["level"]) for row in desk.rows("levels ATLAS --variant price")}
    whole = "date,level\n" + "\n".join(f"{day},{round(level)}" for day, level in ours.items())
    status, rows = compared(desk, whole, "--tolerance-bp", "0.1", index="ATLAS")
    assert (status, max(Decimal(row["difference_bp"]) for row in rows) > 3) == (0, True)


def test_one_round_level_is_not_taken_for_rounding(desk):
    start(desk, {"A": "20.01", "B": 10})  # 1000.30
    assert compared(desk, f"date,level\n{WEDNESDAY},1000")[0] == 1


def test_a_tolerance_in_points_and_the_difference_of_one_day(desk):
    start(desk, {"A": 20, "B": 10})
    levels = f"date,level\n{MONDAY},1000.00\n{TUESDAY},1002.00\n{WEDNESDAY},999.00"
    status, rows = compared(desk, levels, "--tolerance-points", "1.5")
    assert (status, [row["is_break"] for row in rows]) == (1, ["no", "yes", "no"])
    assert [row["step_bp"] for row in rows] == ["", "-19.9601", "30.0300"]  # 1002 ÷ 999 − 1
    assert compared(desk, levels, "--tolerance-points", "2")[0] == 0


def test_members_are_listed_by_size_in_basis_points_of_the_index(desk):
    basket = f"""
        date,security,price,shares,free_float
        {TUESDAY},A,20.10,5000000,0.5
        {TUESDAY},B,10.00,4000100,1
        {TUESDAY},C,5.00,100000,1
    """
    assert differences(start(desk), basket) == (
        1,
        [
            ("A", "free_float", 1000),  # a sixth of 60%
            ("C", "member", -50),  # 0.5m of 100m
            ("A", "price", -30),
            ("B", "shares", Decimal("-0.1")),
        ],
    )


def test_a_basket_needs_a_day_and_each_member_once(desk):
    folder = start(desk).write(a="security,weight\nA,0.6\nB,0.4", b="security,shares\nA,1\nA,2")
    assert "--as-of" in desk.refused("reconcile", "X", folder / "a.csv")
    desk.ok("reconcile", "X", folder / "a.csv", "--as-of", TUESDAY)
    assert "already listed" in desk.refused("reconcile", "X", folder / "b.csv", "--as-of", TUESDAY)


def test_a_file_of_several_series_gives_the_one_that_is_compared(desk):
    levels = f"""
        Date,Index,Variant,Currency,Level
        {TUESDAY},Y,price,EUR,500
        {TUESDAY},X,gross,EUR,600
        {TUESDAY},X,price,USD,700
        {TUESDAY},X,Price,EUR,1000
    """
    status, [row] = compared(start(desk), levels)
    assert (status, row["outside"]) == (0, "1000")
    assert compared(desk, f"date,index,level\n{TUESDAY},Their name,1000")[0] == 0
    file = desk.write(two=f"date,index,level\n{TUESDAY},P,1000\n{TUESDAY},Q,5") / "two.csv"
    assert "--where" in desk.refused("reconcile", "X", file)


def test_an_outside_figure_may_have_any_number_of_decimals(desk):
    status, [row] = compared(start(desk), f"date,level\n{TUESDAY},1001.{'0' * 25}1")
    assert (status, row["difference_points"]) == (1, "-1.0000")


def test_a_fault_in_a_basket_is_not_worded_as_one_in_levels(desk):
    file = start(desk).write(a=f"date,security,price,shares\n{TUESDAY},A,20,-1\n{TUESDAY},B,9,1")
    assert "shares is -1" in desk.refused("reconcile", "X", file / "a.csv")
    assert "holds a basket" in desk.refused("diagnose", "X", file / "a.csv")


def test_the_files_that_another_exdate_publishes_agree(desk, tmp_path):
    desk.ok("import", ROOT / "fixtures" / "demo")
    desk.ok("publish", "CIRCE", "--through", "2024-02-12", "--files", tmp_path / "out")
    for kind, options in (("levels", ()), ("closing", ()), ("opening", ("--open",))):
        file = tmp_path / "out" / f"CIRCE_2024-02-12_{kind}.csv"
        desk.ok("reconcile", "CIRCE", file, "--variant", "net", "--tolerance-bp", "0", *options)


class TestOnTheDemo:
    DAY = ("--as-of", "2024-02-13")

    @pytest.fixture
    def ours(self, desk):
        desk.ok("import", ROOT / "fixtures" / "demo")
        return desk.weights(self.DAY[1], index="ATLAS")

    def differences(self, desk, heading, rows):
        text = "\n".join([heading, *(",".join(map(str, row)) for row in rows)])
        return differences(desk, text, *self.DAY, index="ATLAS")

    @pytest.mark.parametrize("index", ["ATLAS", "DELPHI"])
    def test_our_own_weights_agree(self, desk, ours, index):
        text = desk.ok("weights", index, *self.DAY, "--format", "csv").out
        assert differences(desk, text, *self.DAY, index=index) == (0, [])

    def test_a_fund_holds_a_small_multiple_of_the_index_shares(self, desk, ours):
        held = {s: m["shares"] * m["free_float"] * m["cap_factor"] / 1000 for s, m in ours.items()}
        held["FABLE"] *= Decimal("0.9")
        rows = ((security, round(shares)) for security, shares in held.items())
        status, [(*named, size)] = self.differences(desk, "security,shares", rows)
        assert (status, named) == (1, ["FABLE", "shares"])
        assert size == pytest.approx(ours["FABLE"]["weight_pct"] * 10, abs=Decimal("0.01"))

    def test_one_wrong_weight_does_not_make_all_the_others_differ(self, desk, ours):
        weights = {security: member["weight_pct"] for security, member in ours.items()}
        weights["FABLE"] *= 2
        rows = ((s, f"{weight / sum(weights.values()):.2%}") for s, weight in weights.items())
        status, found = self.differences(desk, "security,weight", rows)
        assert (status, [row[:2] for row in found]) == (1, [("FABLE", "weight_pct")])

    def test_pounds_for_pence_and_inverted_rates_are_understood(self, desk, ours):
        rows = []
        for security, m in ours.items():
            unit = 100 if security in ("DRAGON", "GOOSE") else 1
            rate = 1 / (m["fx"] * unit) * (Decimal("1.01") if security == "ELIXIR" else 1)
            rows.append((security, "GBP" * (unit > 1), m["price"] / unit, f"{rate:.6f}"))
        status, found = self.differences(desk, "security,currency,price,fx", rows)
        assert (status, [row[:2] for row in found]) == (1, [("ELIXIR", "fx")])
