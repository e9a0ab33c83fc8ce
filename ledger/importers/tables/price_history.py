"""What a price file's other columns say: whether its closes are as traded, and its own actions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from attrs import evolve, frozen

from ledger.importers.cells.spelling import Spelling
from ledger.importers.formats.grid import Line, Sheet
from ledger.importers.layouts.actions import ACTIONS
from ledger.importers.layouts.market import PRICE_HISTORY
from ledger.importers.tables.header import Header, matched
from ledger.importers.tables.layout import Row, Table
from ledger.importers.tables.rows import read_rows
from rules.numbers import exact, plain
from rules.problems import Problem, Refusal

EVENTS = frozenset(("dividend", "split", "factor"))
"""The columns in which any one row may show that the closes are adjusted."""

_AS_TRADED = "Closes must be as traded. Get them unadjusted, from this source or another."
_CLEAR_SPLIT = Decimal("1.2")
"""A smaller change in the number of shares cannot be told from a day's trading."""
_TICKS = (Decimal("0.001"), Decimal(1) / 256)
_FLOAT_NOISE = Decimal("2e-7")


@frozen
class PriceHistory:
    columns: frozenset[str]
    """Which of `adj_close`, `dividend`, `split`, `factor` and `high` the file has."""
    rows: list[Row]

    @classmethod
    def read(
        cls,
        sheet: Sheet,
        header: Header,
        lines: Sequence[Line],
        spelling: Spelling,
        supplied: Mapping[str, object],
    ) -> "PriceHistory":
        others = other_columns(header)
        kept = ("date", "security", "close", "close_unit", "isin")
        found = others.found | {name: h for name, h in header.found.items() if name in kept}
        rows = read_rows(sheet, evolve(others, found=found), lines, spelling, supplied)
        return cls(frozenset(others.found), rows)

    def contradictions(self) -> Iterator[tuple[int, Problem]]:
        """Each split of the file's own across which its closes do not move."""
        for before, row in self._steps():
            split = row.cells.get("split")
            if split and _is_large(split) and not _follows(before, row, split):
                old, new = (plain(r.cells["close"]) for r in (before, row))
                cause = (
                    f"the closes are back-adjusted: this row marks a split of {plain(split)} for "
                    f"1, but the close goes from {old} to {new}"
                )
                yield row.line, Problem(cause, _AS_TRADED)

    def doubt(self) -> Problem | None:
        """Why the closes may be adjusted, where no split in the file settles it."""
        if any(self._shows_a_split(*step) for step in self._steps()):
            return None
        if step := next((row for before, row in self._steps() if _factor_step(before, row)), None):
            cause = f"the adjustment factor changes on line {step.line}, and the close does not"
            return Problem(f"{cause}, so the closes seem back-adjusted", _AS_TRADED)
        closes = [row.cells["close"] for row in self.rows if row.cells.get("close", 0) >= 5]
        odd = [close for close in closes if not _is_on_a_tick(close)]
        if self.columns and 2 * len(odd) > len(closes):
            cause = f"a close such as {plain(odd[0])} is no traded price"
            return Problem(f"{cause}, so the closes seem dividend- or split-adjusted", _AS_TRADED)
        if "adj_close" in self.columns and not ("split" in self.columns and self._ends_level()):
            return Problem(
                "Close was read, not Adj Close; but many vendors that give both have made even "
                "Close split-adjusted, and nothing in this file shows that it is not",
                "If the stock has split since the first row, get its closes from another source.",
            )
        return None

    def actions(self) -> Iterator[Row]:
        """The dividends and splits, as rows of a table of actions."""
        for row in self.rows:
            cells: dict[str, object] = {
                n: row.cells[n] for n in ("security", "isin") if n in row.cells
            }
            cells["ex_date"] = row.cells.get("date")
            if row.faults:
                yield Row(row.line, cells, row.faults)
                continue
            dividend, split = row.cells.get("dividend"), row.cells.get("split")
            if split and split != 1:
                yield Row(row.line, cells | {"type": "split", **_ratio(split)})
            if dividend:
                terms = {"type": "cash_dividend", "amount": dividend}
                if sign := row.cells.get("dividend_unit"):
                    terms["amount_unit"] = sign
                yield Row(row.line, cells | terms)

    def _steps(self) -> Iterator[tuple[Row, Row]]:
        by_security = defaultdict(list)
        for row in self.rows:
            if {"date", "close"} <= row.cells.keys():
                by_security[row.cells.get("security")].append(row)
        for rows in by_security.values():
            yield from pairwise(sorted(rows, key=lambda row: row.cells["date"]))

    @exact
    def _shows_a_split(self, before: Row, row: Row) -> bool:
        """Whether the close moves by a split that is marked, or that the adjusted close undoes."""
        split = row.cells.get("split") or _factor_step(before, row)
        old, new = (r.cells.get("adj_close") for r in (before, row))
        if not split and old and new:
            split = before.cells["close"] / old * new / row.cells["close"]
            split = split if max(split, 1 / split) > Decimal("1.45") else None
        return bool(split and _is_large(split) and _follows(before, row, split))

    def _ends_level(self) -> bool:
        """Whether nothing that came after the last row has been adjusted for."""
        dated = (row for row in self.rows if {"date", "close"} <= row.cells.keys())
        last = max(dated, key=lambda row: row.cells["date"], default=None)
        return last is None or last.cells.get("adj_close") == last.cells["close"]


def with_history(table: Table, history: PriceHistory) -> Table:
    """With what the file's adjusted closes, dividends and splits say of its closes."""
    sheet, options = table.sheet, table.options
    doubts = [sheet.placed(problem, line) for line, problem in history.contradictions()]
    if doubts and options.with_actions:  # The splits would count twice.
        raise Refusal(*doubts)
    if not doubts and (doubt := history.doubt()):
        doubts = [sheet.placed(doubt, table.header_line)]
    table = evolve(table, doubts=(*table.doubts, *doubts))
    actions = list(history.actions()) if history.columns & {"dividend", "split"} else []
    if options.with_actions and history.columns & {"dividend", "split"}:
        supplied = {n: v for n, v in table.supplied.items() if n in ("security", "isin")}
        own = Table(
            ACTIONS,
            sheet,
            table.origin,
            list(_sound(table, actions)),
            supplied=supplied,
            options=options,
        )
        return evolve(table, actions=own)
    if any(not row.faults for row in actions) and not doubts:
        remark = "its dividends and splits are recorded only with --with-actions"
        return evolve(table, remarks=(*table.remarks, remark))
    return table


def _sound(table: Table, actions: list[Row]) -> Iterator[Row]:
    """Without the faults that the closes already report, and with a doubt about a shared day."""
    faulty = {row.line for row in table.rows if row.faults}
    splits = {row.line for row in actions if "new" in row.cells}
    both = Problem(
        "the row has a dividend and a split, and the dividend is taken as paid on each old share",
        "If it is paid on each new share, give its amount for an old one with `exdate amend`.",
    )
    for row in actions:
        if row.line not in faulty:
            yield row._replace(doubt=both) if "amount" in row.cells and row.line in splits else row


def other_columns(header: Header) -> Header:
    """The columns that say more about the closes, among those that a price table leaves out."""
    found = matched(PRICE_HISTORY, header.line, [*header.unknown, *header.unmapped]).found
    others = {n: h for n, h in found.items() if n in ("adj_close", "high", *EVENTS)}
    return Header(PRICE_HISTORY, header.line, others, [], [])


@exact
def _factor_step(before: Row, row: Row) -> Decimal | None:
    """The change of a vendor's adjustment factor, if it is as large as a split's."""
    old, new = (r.cells.get("factor") for r in (before, row))
    step: Decimal | None = abs(new / old) if old and new else None
    return step if step and _is_large(step) else None


def _is_large(split: Decimal) -> bool:
    return split >= _CLEAR_SPLIT or split * _CLEAR_SPLIT <= 1


@exact
def _follows(before: Row, row: Row, split: Decimal) -> bool:
    """Whether the close has moved by the split, rather than not at all."""
    move: Decimal = (before.cells["close"] / row.cells["close"]).ln()
    return min(abs(move - split.ln()), abs(move + split.ln())) < abs(move)


@exact
def _is_on_a_tick(close: Decimal) -> bool:
    return any(abs(close.remainder_near(tick)) <= close * _FLOAT_NOISE for tick in _TICKS)


def _ratio(split: Decimal) -> dict[str, Decimal]:
    """0.142857 is one share for seven."""
    exact_ratio = Fraction(split)
    simple = exact_ratio.limit_denominator(1000)
    is_rounded = abs(simple - exact_ratio) <= Fraction(1, 10 ** max(_places(split), 4))
    ratio = simple if simple and is_rounded else exact_ratio
    return {"new": Decimal(ratio.numerator), "old": Decimal(ratio.denominator)}


def _places(figure: Decimal) -> int:
    return min(len(plain(figure).partition(".")[2]), 7)
