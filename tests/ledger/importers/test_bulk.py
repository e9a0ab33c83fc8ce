"""A large price file gives what the ordinary reader would have given."""

import random
import subprocess
import sys
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledger.importers.importing import import_files
from ledger.reading_options import ReadingOptions
from rules.problems import Refusal
from tests.ledger.importers.tray import TIDY


def prices(seed):
    chance = random.Random(seed)
    rows = [
        f"{date(2024, 3, 1) + timedelta(day)},{security},{chance.uniform(99, 101):.{places}f},"
        f"{chance.choice(['', '0', '99.50'])},{chance.choice(['', '0', '1200'])},{source},x"
        for day in range(20)
        for source in ("", "B")
        for security in ("ALDR", "BRIG", "US15000C1018")
        if (places := chance.choice([0, 2, 2, 4, 15, None])) is not None
    ]
    chance.shuffle(rows)
    return ["date,security,close,open,volume,source,note", *rows]


def with_row(row):
    return lambda lines: with_rows(lines, row)


def with_listings(lines, *more):
    listings = {"ALDR": ",EUR,XETR", "BRIG": ",GBX,", "US15000C1018": "US15000C1018,usd,XNYS"}
    rows = (f"{line},{listings[line.split(',')[1]]}" for line in lines[1:])
    return with_rows([f"{lines[0]},isin,currency,mic", *rows], *more)


def with_rows(lines, *rows):
    return [*lines[:40], *rows, *lines[40:]]


CHANGES = {
    "listings": with_listings,
    "a second listing": lambda ls: with_listings(ls, "2024-03-09,ALDR,7,,,,x,,EUR,XPAR"),
    "another currency": lambda ls: with_listings(ls, "2024-03-09,BRIG,1,,,C,x,,GBP,"),
    "a bond": lambda ls: with_listings(ls, "2024-03-09,CEDR,99,,,,x,XS0000000009,USD,XNYS"),
    "none": lambda lines: lines,
    "decimal commas": lambda lines: [line.replace(",", ";").replace(".", ",") for line in lines],
    "quotes": lambda lines: ['"' + line.replace(",", '","') + '"' for line in lines],
    "day first": lambda ls: [ls[0], *(f"{r[8:10]}/03/2024{r[10:]}" for r in ls[1:])],
    "a footer": lambda lines: [*lines, "", "End of report"],
    "a repeat": lambda lines: [*lines, lines[30]],
    "a note in the middle": with_row("End of page"),
    "a dressed number": with_row("2024-03-09, ALDR ,€100.5,,,C,"),
    "no close": with_row("2024-03-09,ALDR,,,,C,"),
    "a close of zero": with_row("2024-03-09,ALDR,0.00,,,C,"),
    "a jump": with_row("2024-03-21,ALDR,200,,,,"),
    "no date": with_row("2024-03-99,ALDR,100,,,,"),
    "an open date in a row that is too long": with_row("04/03/2024,ALDR,100,5,,,C,x"),
    "an open date alone, at the top": lambda lines: [lines[0], "04/03/2024", *lines[1:]],
    "one cell more": with_row("2024-03-09,ALDR,100,5,,,C,x"),
    "two closes": lambda lines: [*lines, "2024-03-09,ALDR,7,,,,", "2024-03-09,ALDR,8,,,,"],
    "an unknown security": lambda lines: [line.replace("BRIG", "OAK") for line in lines],
}


def outcome(tray, path, options):
    try:
        with tray.desk.journal() as journal:
            receipt = import_files(journal, path, options=options, dry_run=True)
    except Refusal as refusal:
        return refusal.problems
    return receipt.facts, receipt.warnings, receipt.understood


@pytest.mark.parametrize("change", CHANGES)
def test_both_readers_agree(tray, monkeypatch, change):
    path = tray.file("\n".join(CHANGES[change](prices(change))))
    choices = [ReadingOptions(), ReadingOptions(skip_unknown=True, source="A")]
    ordinary = [outcome(tray, path, options) for options in choices]
    monkeypatch.setattr("ledger.importers.bulk.LARGE_FROM", 0)
    assert [outcome(tray, path, options) for options in choices] == ordinary


EXTRAS = {"": "", "volume": "1200", "currency": "EUR", "Note": "x", "Adj Close": "9", "High": "9"}
ODD_CELLS = [
    *("", " ", "-", "N/A", "0", "-5", "1e2", "1,000", "10,7", "1.000", "€9", "9%", "007", ".5"),
    *('"9"', '"a,b"', '"', "#", "=1", "OAK", "aldr", "USD", "Total", "2024-03-99", "04/03/2024"),
]
positions = st.integers(0, 1299) | st.sampled_from([0, 499, 500, 1198, 1199, 1299])
damage = st.tuples(
    positions,
    st.integers(0, 4),
    st.sampled_from(["replace", "insert", "drop", "cut", "repeat", "alone"]),
    st.sampled_from(ODD_CELLS),
)


def damaged(rows, position, column, how, cell):
    row = rows[position]
    changed = {
        "replace": [[*row[:column], cell, *row[column + 1 :]]],
        "insert": [[*row[:column], cell, *row[column:]]],
        "drop": [[*row[:column], *row[column + 1 :]]],
        "cut": [row[:column]],
        "repeat": [row, [*row[:column], cell, *row[column + 1 :]]],
        "alone": [[cell], row],
    }
    return [*rows[:position], *changed[how], *rows[position + 1 :]]


@settings(max_examples=60)
@given(
    extra=st.sampled_from(list(EXTRAS)),
    separator=st.sampled_from(",;"),
    close=st.sampled_from(["9", "9.25"]),
    damages=st.lists(damage, max_size=3),
    skip_unknown=st.booleans(),
)
def test_a_file_s_size_changes_neither_its_entries_nor_its_refusal(
    tray, extra, separator, close, damages, skip_unknown
):
    """There are more rows than the bulk reader looks at to tell the layout."""
    days = (str(date(2020, 1, 1) + timedelta(n)) for n in range(650))
    rows = [[day, name, close, EXTRAS[extra]] for day in days for name in ("ALDR", "CEDR")]
    rows = [[*row[:3], "USD"] if row[1::2] == ["CEDR", "EUR"] else row for row in rows]
    for each in damages:
        rows = damaged(rows, *each)
    path = tray.file("\n".join(map(separator.join, [["date", "security", "close", extra], *rows])))
    options = ReadingOptions(skip_unknown=skip_unknown)
    small = outcome(tray, path, options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ledger.importers.bulk.LARGE_FROM", 0)
        assert outcome(tray, path, options) == small


def test_a_cell_under_no_heading_is_refused_in_a_large_file_too(tray, monkeypatch):
    monkeypatch.setattr("ledger.importers.bulk.LARGE_FROM", 0)
    rows = (f"2024-03-{day},ALDR,{'10,7' if day == 12 else '10.5,'}" for day in (11, 12, 13))
    assert "file.csv:3: the row has 4 cells" in tray.refuse(
        "\n".join(["date,security,close,", *rows])
    )


@pytest.mark.parametrize("change", ["none", "listings"])
def test_plain_days_bypass_the_ordinary_reader(tray, monkeypatch, change):
    from ledger.importers.bulk import prices as bulk

    read, seen = bulk.read_table, []
    monkeypatch.setattr("ledger.importers.bulk.LARGE_FROM", 0)
    monkeypatch.setattr(bulk, "read_table", lambda grid, *r: seen.append(grid) or read(grid, *r))
    tray.take("\n".join(CHANGES[change](prices(1))))
    # The header, and at most six rows of each of the first and the last day.
    assert len(seen[0].lines) <= 13


def test_a_small_import_loads_no_heavy_library(tray):
    code = (
        "import sys; from ledger.importers.importing import import_files, Journal;"
        "import_files(Journal.open(sys.argv[1], 'ops'), sys.argv[2:]);"
        "print({'polars', 'python_calamine', 'charset_normalizer', 'holidays'} & {*sys.modules})"
    )
    command = [sys.executable, "-c", code, tray.desk.location, TIDY / "prices.csv"]
    assert subprocess.check_output(command, text=True).strip() == "set()"
