"""`exdate levels --all`: each index of a mixed range is that index replayed alone."""

import shutil
from pathlib import Path

import pytest

from tests.desk import Desk
from tests.projections.reviews.scenes import flat_prices, index, table
from tests.release.format_1 import FOLDER


@pytest.fixture
def mixed(tmp_path):
    """Seven rulebooks, both formulas and five overlays, over every type of action."""
    desk = Desk(tmp_path)
    shutil.copyfile(FOLDER / "ledger.db", desk.location)
    return desk


def without_cache(desk, command):
    Path(f"{desk.location}.cache").unlink(missing_ok=True)
    return desk.rows(command)


def by_index(rows):
    return sorted(rows, key=lambda row: row["index"])


def each_alone(desk, options):
    ids = [row["index"] for row in desk.rows("indices")]
    return [row for id in ids for row in without_cache(desk, f"levels {id} {options}")]


@pytest.mark.parametrize("options", ["--exact", "--from 2024-03-08 --to 2024-03-13", "--published"])
def test_each_index_equals_itself_replayed_alone(mixed, options):
    together = without_cache(mixed, f"levels --all {options}")
    assert by_index(together) == by_index(each_alone(mixed, options)) != []


def test_indices_that_tax_or_convert_a_dividend_differently_do_not_share_it(desk):
    variants = 'variants = ["gross", "net"]\n'
    desk.load(
        index_1=index(variants, id="X"),
        index_2=index(f'{variants}[sources]\ntax = "treaty"', id="Y"),
        index_3=index(f'{variants}[sources]\ndividend_fx = "noon"', id="Z"),
        securities="security,currency,country\nA,EUR,DE",
        prices=flat_prices("A"),
        tax=table("country,rate,source", "DE,0.25, DE,0.5,treaty"),
        fx=table(
            "date,base,quote,rate,source", "2024-03-04,USD,EUR,1, 2024-03-04,USD,EUR,2.5,noon"
        ),
        baskets=table("index,effective,security,shares", [f"{x},2024-03-04,A,9" for x in "XYZ"]),
        actions="type,security,ex_date,amount,currency\ncash_dividend,A,2024-03-05,2,USD",
    )
    # 1000 × 10 ÷ (10 − the dividend), which is 2 or 5 before tax.
    levels = [row["level"] for row in desk.rows("levels --all --from 2024-03-05")]
    assert levels == ["1250.00", "1176.47", "1250.00", "1111.11", "2000.00", "1600.00"]


def test_the_cache_changes_nothing_whichever_indices_it_has(desk):
    desk.ok("example", desk.folder / "example")
    desk.ok("import", desk.folder / "example" / "market", desk.folder / "example" / "2024-04-02")
    cold = without_cache(desk, "levels --all --exact")
    assert desk.rows("levels --all --exact") == cold
    without_cache(desk, "levels BOREAS")
    assert desk.rows("levels --all --exact") == cold


def test_a_variant_picks_the_indices_that_have_it(mixed):
    assert {row["variant"] for row in mixed.rows("levels --all --variant net")} == {"net"}
    assert "no index has levels of JPY" in mixed.refused("levels --all --currency JPY")


def test_an_index_that_cannot_be_calculated_does_not_stop_the_others(desk):
    desk.load(
        index_1=index(id="X"),
        index_2=index(id="Y"),
        securities=table("security,currency", "A,EUR B,EUR"),
        prices=flat_prices("AB", "2024-03-06"),
        baskets=table("index,effective,security,shares", "X,2024-03-04,A,9 Y,2024-03-04,B,9"),
        actions="type,security,ex_date,amount\ncash_dividend,A,2024-03-05,11",
    )
    outcome = desk.run("levels --all --format csv")
    assert [line[8:12] for line in outcome.out.split()[1:]] == ["04,X", "04,Y", "05,Y", "06,Y"]
    assert (outcome.status, "X cannot be calculated on 2024-03-05" in outcome.err) == (1, True)


@pytest.mark.parametrize("words", ["levels", "levels PLAIN --all"])
def test_it_needs_one_index_or_all(mixed, words):
    assert mixed.run(words).status == 2
