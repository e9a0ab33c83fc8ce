"""A recipe says once how a layout is read, and tomorrow's files then need no options."""

import pytest

from ledger.events.control import FORMAT, FileWarning, Format
from tests.ledger.importers.tray import TIDY, Tray
from tests.release import format_1

CLOSES = "Kod;Kurs;Dag;Serie\nALDR;{};{}.03.2024;EQ\nALDR;7,5;{}.03.2024;BL"
NORDIC = ("--map", "Kod=security,Kurs=close,Dag=date", "--where", "Serie=EQ")
SERIES = "Date,Value\n2024-03-{},5.25"
OVERNIGHT = ("--table", "interest", "--set", "benchmark=ON", "--percent", "rate")


def closes(day, close="100,5"):
    return CLOSES.format(close, day, day)


@pytest.fixture
def nordic(tray):
    tray.take(closes(13), *NORDIC, "--save-recipe", "nordic")
    return tray


def test_a_mixed_folder_imports_by_its_recipes_alone(nordic):
    first = nordic.file(SERIES.format(13), "on_13.csv")
    nordic.take(first, *OVERNIGHT, "--file-name", "on_*", "--save-recipe", "overnight")
    prose = "Symbol,Ex Date,Purpose\nBRIG,2024-03-{},Bonus {}:1"
    pattern = "Purpose=Bonus {new}:{old} -> type=bonus"
    nordic.take(prose.format(13, 1), "--pattern", pattern, "--save-recipe", "bonus")
    # 12.03.2024 alone could be in December, but the recipe keeps what the first file settled.
    nordic.take(
        nordic.desk.write(
            a=closes(12, "101,5"),
            on_12=SERIES.format(12),
            b=prose.format(28, 2),
            tidy="date,pair,rate\n2024-03-12,EURUSD,1.09",
        )
    )
    assert nordic.closes("ALDR")["2024-03-12"] == "101.5"
    assert nordic.interest("ON")["2024-03-12"] == "0.0525"
    assert nordic.actions()["BRIG-2024-03-28-stock_dividend"].new == 2
    assert {row["file"]: row["recipe"] for row in nordic.desk.rows("log")[-4:]} == {
        "a.csv": "nordic",
        "on_12.csv": "overnight",
        "b.csv": "bonus",
        "tidy.csv": "",
    }


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (SERIES.format(11), OVERNIGHT),
        (SERIES.format(11), ("--table", "prices", "--security", "ALDR")),
        (SERIES.format(11), ("--map", "Value=EURUSD")),
        ("Ticker,Weight,Date\nALDR,1,2024-03-11", ("--set", "index=TRIO")),
        ("ALDR,20240311,9", ("--map", "#1=security,#2=date,#3=close")),
    ],
)
def test_a_recipe_that_supplies_a_subject_needs_a_pattern(tray, content, options):
    said = tray.refuse(tray.file(content, "own_1.csv"), *options, "--save-recipe", "own")
    assert "--file-name 'own_*'" in said
    tray.run_proposal(said)
    assert "recipe own" in tray.take(tray.file(content, "own_2.csv"))
    other = tray.desk.run("import", tray.file(content, "other.csv"))
    assert "; recipe own" not in other.err


def test_a_recipe_keeps_no_fixed_day(tray):
    said = tray.refuse("Symbol,Close\nALDR,9", "--set", "date=2024-03-11", "--save-recipe", "r")
    assert "every later file would get the same day" in said


def test_a_recipe_takes_each_file_s_day_from_its_title(tray):
    content = "Close of {} March 2024\nSymbol,Close\nALDR,9"
    tray.take(content.format(11), "--title", "Close of {date}", "--save-recipe", "daily")
    tray.take(content.format(12))
    assert list(tray.closes("ALDR")) == ["2024-03-11", "2024-03-12"]


def test_two_recipes_that_fit_are_both_named(nordic):
    nordic.desk.ok("recipe", "add", "blocks", nordic.file(closes(13)), *NORDIC[:3], "Serie=BL")
    assert "blocks and nordic" in nordic.refuse(closes(14))
    nordic.take(closes(14), "--recipe", "nordic")
    nordic.desk.ok("recipe remove blocks --reason unused")
    nordic.take(closes(15))
    assert set(nordic.closes("ALDR").values()) == {"100.5"}


def test_a_new_column_is_a_doubt_that_the_ledger_keeps(nordic):
    said = nordic.take("Kod;Kurs;Dag;Serie;Sort\nALDR;100,5;14.03.2024;EQ;B")
    assert "although it has 'Sort'" in said
    assert [warning.securities for warning in nordic.facts(FileWarning)] == [("ALDR",)]


def test_a_refusal_names_the_recipe_behind_it(nordic):
    assert "read by the recipe nordic, with" in nordic.refuse(closes(14, "100.5"))


def test_a_recipe_changes_only_by_a_correction(nordic):
    again = ("recipe", "add", "nordic", nordic.file(closes(13)), *NORDIC[:3], "Serie=BL")
    assert "contradicts entry" in nordic.desk.refused(*again)
    nordic.desk.ok(*again, "--correct", "--reason", "The other series")
    [row] = nordic.desk.rows("recipe list")
    assert row["options"].endswith("--where Serie=BL")


def test_a_recipe_serves_reconcile(tray):
    tray.take(TIDY)
    path = tray.file("Dag,Wert\n2024-03-11,1000.5")
    tray.desk.ok("recipe", "add", "theirs", path, "--map", "Dag=date,Wert=level")
    assert "No break" in tray.desk.ok("reconcile", "TRIO", path).out


def test_a_ledger_of_format_1_takes_a_recipe():
    with format_1.copied() as desk:
        tray, head, levels = Tray(desk), desk.head(), desk.rows("levels PLAIN --exact")
        sample = tray.file(SERIES.format(11), "on_1.csv")
        desk.ok("recipe", "add", "overnight", sample, *OVERNIGHT, "--file-name", "on_*")
        tray.take(tray.file(SERIES.format(12), "on_2.csv"))
        with desk.journal() as journal:
            assert journal.view().read(head + 1).fact == Format(FORMAT)
        assert tray.interest("ON") == {"2024-03-12": "0.0525"}
        assert desk.rows("levels PLAIN --exact") == levels
        desk.ok("verify")
