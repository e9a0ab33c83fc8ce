"""A newcomer's way from a folder of downloads and a list of weights to a first level."""

from pathlib import Path

import pytest

from ledger.importers.downloads import members_named
from tests.desk import Desk

# D is also a word in one vendor's names, and BRK-B has a separator in it.
CLOSES = {"D": (50, 55), "BRK-B": (400, 380), "KO": (60, 63)}
IMPORT = "import X.toml weights.csv downloads --currency USD"


@pytest.fixture
def newcomer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("downloads").mkdir()
    Path("weights.csv").write_text("Ticker,Weight\nD,50\nBRK-B,30\nKO,20\n")
    return Desk(tmp_path)


def download(name="{ticker}.csv", closes=CLOSES):
    for ticker, (first, second) in closes.items():
        path = Path("downloads", name.format(ticker=ticker, lower=ticker.lower()))
        path.write_text(f"Date,Close,Volume\n2024-03-04,{first},9\n2024-03-05,{second},9\n")


def start(desk, base_date="2024-03-04"):
    desk.ok("init")
    desk.ok(f"new X --currency USD --base-date {base_date}")


@pytest.mark.parametrize(
    "name",
    [
        "{ticker}.csv",
        "{ticker} (1).csv",
        "{lower}.csv",
        "{lower}_us_d.csv",
        "{ticker}_2024.csv",
        "HistoricalData_{ticker}.csv",
        "{ticker} Historical Data.csv",
    ],
)
def test_four_commands_give_a_level(newcomer, name):
    download(name)
    start(newcomer)
    assert "warning" not in newcomer.ok(IMPORT).err
    # 500 × 1.1 + 300 × 0.95 + 200 × 1.05
    assert [row["level"] for row in newcomer.rows("levels X")] == ["1000.00", "1045.00"]
    assert "Nothing new" in newcomer.ok("import weights.csv downloads").err


def test_a_download_that_is_of_no_member_is_not_given_to_one(newcomer):
    download("{lower}_us_d.csv", CLOSES | {"SPY": (500, 510)})
    start(newcomer)
    assert "spy_us_d.csv:1: this looks like a table of prices" in newcomer.refused(IMPORT)


def test_a_name_that_the_ledger_knows_keeps_its_closes(newcomer):
    start(newcomer)
    names = [f"{ticker}{market},USD" for ticker in CLOSES for market in ("", ".MX")]
    newcomer.load(securities="\n".join(["security,currency", *names]))
    download("{ticker}.MX.csv")
    newcomer.ok(IMPORT)
    assert (len(newcomer.rows("prices KO.MX")), newcomer.rows("prices KO")) == (2, [])


@pytest.mark.parametrize(
    "names", [["ko_us_d.csv"], ["a_c.csv", "b_c.csv", "a_d.csv", "b_d.csv"]], ids=["one", "a tie"]
)
def test_names_that_show_no_single_pattern_are_left_alone(names):
    assert members_named(names, ["KO", "A", "B"]) == {}


def test_a_base_date_before_the_closes_is_pointed_out_with_a_way_back(newcomer):
    download()
    start(newcomer, "2024-01-02")
    warning = newcomer.ok(IMPORT).err
    assert "BRK-B has no close by its base date, 2024-01-02 (its first is on 2024-03-04)" in warning
    assert "2 more of its members" in warning
    newcomer.ok("undo 2 --reason early")
    Path("X.toml").write_text(Path("X.toml").read_text().replace("2024-01-02", "2024-03-04"))
    assert "warning" not in newcomer.ok(IMPORT).err
    assert newcomer.level("2024-03-05") == 1045
