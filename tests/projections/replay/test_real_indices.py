"""Real indices and reviews, rebuilt from their inputs and compared with the official figures."""

import csv
from collections import defaultdict
from decimal import Decimal

import pytest

from tests.desk import shared

SERIES = [
    ("djia-2015-2017", "DJIA", "", 507, "0.223"),
    ("nifty50-2021-2023", "NIFTY50", "", 545, "0.035"),
    ("nifty50-tr-2021-2023", "NIFTY50", "gross", 545, "0.012"),
    ("dax-2010-2011", "DAX", "price", 127, "0.025"),
    ("dax-2010-2011", "DAX", "gross", 127, "0.012"),
    ("dax-2011-2012", "DAX", "price", 192, "0.035"),
    ("dax-2011-2012", "DAX", "gross", 192, "0.009"),
    ("dax-2012-2016", "DAX", "price", 1007, "0.029"),
    ("dax-2012-2016", "DAX", "gross", 1007, "0.029"),
    ("spx-risk-control-2024-2025", "SPXAV10P", "", 261, "0.076"),
]
"""Each with its days, and the worst difference that the data's own notes give. They give none for
the first two DAX price series, whose bound is the rounding of the base level and of one other."""


def table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def worst(desk, *words, column="difference_bp"):
    rows = desk.rows("reconcile", *words)
    return len(rows), max(abs(Decimal(row[column])) for row in rows)


@pytest.mark.parametrize(("folder", "index", "variant", "days", "bound"), SERIES)
def test_the_published_levels_are_reproduced(desk, folder, index, variant, days, bound):
    data = shared(f"real/{folder}")
    desk.ok("import", data / "input")
    words = [index, data / f"published{variant and '_'}{variant}.csv"]
    words += ["--variant", variant] if variant else []
    compared, difference = worst(desk, *words)
    assert compared == days
    assert difference <= Decimal(bound) + Decimal("0.0005")
    assert desk.rows("diagnose", *words) == []
    if Decimal(bound) < Decimal("0.05"):
        assert desk.rows("diagnose", *words, "--tolerance-bp", "0") == []


def test_the_dividend_points_start_again_after_the_last_thursday_of_march(desk):
    data = shared("real/nifty50-tr-2021-2023")
    points = (data / "input" / "points.toml").read_text(encoding="utf-8")
    others = [path for path in (data / "input").iterdir() if path.name != "points.toml"]
    desk.ok("import", *others, desk.write(index=f'{points}\nsettlement_day = "last thursday"'))
    words = ("NIFTY50-DP", data / "published_points.csv")
    days, difference = worst(desk, *words, "--tolerance-points", "0.01", column="difference_points")
    assert days == 545
    assert difference < Decimal("0.015")
    assert desk.rows("diagnose", *words) == []


def test_the_volatility_target_takes_its_spread_as_a_term(desk):
    data = shared("real/spx-risk-control-2024-2025")
    inputs = {path.name: path for path in (data / "input").iterdir()}
    rates = (
        f"{row['date']},SOFR,{Decimal(row['rate'].rstrip('%')) - Decimal('0.13088')}%"
        for row in table(inputs.pop("interest.csv"))
    )
    target = inputs.pop("target.toml").read_text(encoding="utf-8")
    folder = desk.write(
        interest="\n".join(["date,benchmark,rate", *rates]), index=f"{target}\nspread = 0.0013088"
    )
    desk.ok("import", *inputs.values(), folder)
    assert worst(desk, "SPXAV10P", data / "published.csv")[1] < Decimal("0.0765")


def reviews(path):
    by_review = defaultdict(list)
    for row in table(path):
        by_review[row.get("index", "CAP"), row["selection"], row["effective"]].append(row)
    return by_review


def proposed(desk, index, selection, effective):
    rows = desk.rows(
        f"review propose {index} --selection-date {selection} --effective {effective} --exact"
    )
    return {row["security"]: row for row in rows if row["decision"] in ("keep", "add")}


def test_the_dax_is_capped_to_within_one_share(desk):
    data = shared("real/dax-capping")
    desk.ok("import", data / "input")
    published, capped = reviews(data / "published_capped_shares.csv"), 0
    for review, rows in published.items():
        members = proposed(desk, *review)
        assert members.keys() == {row["security"] for row in rows}
        for row in rows:
            shares = int(row["shares"]) * Decimal(members[row["security"]]["cap_factor"])
            assert abs(round(shares) - int(row["capped_shares"])) <= 1
        capped += any(row["shares"] != row["capped_shares"] for row in rows)
    assert (len(published), capped) == (16, 11)


def test_the_buffer_selects_the_stoxx_europe_600(desk):
    data = shared("real/stoxx600-reviews")
    desk.ok("import", data / "input")
    published, agreed = reviews(data / "published_members.csv"), 0
    for review, rows in published.items():
        members = proposed(desk, *review)
        assert len(members) == 600
        agreed += sum(row["security"] in members for row in rows)
    assert (len(published), agreed) == (8, 4792)
