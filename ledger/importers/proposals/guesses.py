"""Guessing the kind of a table whose header is not understood, and the column for each need."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from attrs import define, evolve

from ledger.directory import Directory
from ledger.events.indices import IndexRecord
from ledger.importers.cells.columns import folded
from ledger.importers.cells.values import as_text
from ledger.importers.formats.grid import Grid, Line
from ledger.importers.layouts.actions import ACTION_TYPE
from ledger.importers.layouts.outside import HOLDINGS
from ledger.importers.proposals.headerless import without_a_header
from ledger.importers.proposals.rates import home_currency, side_of
from ledger.importers.proposals.samples import Sample, sampled
from ledger.importers.proposals.titles import day_around, security_in_name
from ledger.importers.prose import dividend_pattern, patterns_for
from ledger.importers.tables.header import Header
from ledger.importers.tables.layout import Layout
from ledger.importers.tables.left_out import left_out_problems
from ledger.importers.tables.reader import Unrecognised, header_of
from ledger.importers.tables.supplied import offered_values, ticker_in
from ledger.reading_options import (
    NO_OPTIONS,
    UNKNOWN_CURRENCY,
    UNKNOWN_DATE,
    UNKNOWN_NAME,
    UNKNOWN_PAIR,
    Fixable,
    ReadingOptions,
    combined,
)
from ledger.view import View

_CLOSE = "close closing schluss schlusskurs cloture cierre ultimo dernier chiusura slot slutkurs"
_WORDS = {
    "close": (_CLOSE, "last letzter zuletzt", "price kurs cours precio preco prezzo"),
    "level": (_CLOSE, "level indexvalue", "value last"),
    "rate": ("mid middle fixing", "rate kurz kurs cours taux value"),
    "shares": ("shares", "quantity units nominal holding"),
    "weight": ("weight weighting gewichtung",),
    "value": ("rank score",),
    "amount": ("gross", "amount dividend", "cash rate"),
}
"""For each column of figures, the words that its heading may have, the likeliest first."""
_NEVER = "adj adjusted prev previous change chg open high low bid ask net"
_NAMES = "symbol symbols ticker symbole code ric security instrument scrip"
_UNITS_PER = re.compile(r"(?i:(?:currency )?units per) ([A-Z]{3})")
_FEW = 4


@define(slots=False)
class Guess:
    grid: Grid
    file_name: str
    line: Line
    samples: list[Sample]
    view: View
    given: ReadingOptions
    added: ReadingOptions = NO_OPTIONS

    @classmethod
    def at(cls, problem: Unrecognised, view: View) -> ReadingOptions:
        """The options that the table probably needs, if any."""
        grid = problem.grid
        if grid.wide or (found := sampled(grid)) is None:
            return NO_OPTIONS if grid.wide else without_a_header(grid, problem.layouts)
        guess = cls(grid, problem.file_name, *found, view, problem.options)
        kinds = {layout.name for layout in problem.layouts}
        kind = kinds.pop() if len(kinds) == 1 else guess._kind()
        layouts = [layout for layout in problem.layouts if layout.name == kind]
        if not layouts:
            return guess._dates_of_a_wide_table()
        if kind == "fx" and any(sample.has_currencies for sample in guess.samples):
            layouts = layouts[:1]  # The one with a column for each side of the pair.
        guess._complete(layouts)
        best = guess._header(problem.layouts)
        if best is None or best.layout not in layouts or best.fit <= 0 or any(best.problems()):
            guess._add(ReadingOptions(table=kind if len(problem.layouts) > 1 else None))
        return guess.added

    @property
    def options(self) -> ReadingOptions:
        return combined(self.given, self.added)

    @cached_property
    def directory(self) -> Directory:
        return Directory.of(self.view)

    def _add(self, more: ReadingOptions) -> None:
        self.added = combined(self.added, more)

    def _map(self, sample: Sample, column: str) -> None:
        self._add(ReadingOptions(columns={sample.heading: column}))

    def _set(self, column: str, value: str) -> None:
        self._add(ReadingOptions(values={column: value}))

    def _header(self, layouts: Iterable[Layout]) -> Header | None:
        options = self.options
        offered = offered_values(self.grid, self.file_name, options)
        return header_of(self.grid, list(layouts), options, offered)

    def _kind(self) -> str | None:
        samples = self.samples
        figures = [sample for sample in samples if sample.has_figures]
        is_named = any(
            s.has_isins or (s.is_called(_NAMES) and not s.has_currencies) for s in samples
        )
        currencies = [sample for sample in samples if sample.has_currencies]
        has_a_close = any(sample.is_called(_CLOSE) for sample in figures)
        if any(
            s.has_prose or (s.has_dates and s.is_called("ex exdate execution")) for s in samples
        ) or (any(s.is_called("split") for s in samples) and not has_a_close):
            return "actions"
        has_pairs = len(currencies) > 1 or any(sample.varies for sample in currencies)
        has_pairs |= bool(currencies) and any(s.is_called("rate mid") for s in figures)
        has_stocks = any(s.has_isins or s.is_called(f"{_CLOSE} ticker symbol") for s in samples)
        if figures and has_pairs and not has_stocks:
            return "fx"
        is_of_companies = any(s.is_called("outstanding issued float") for s in figures)
        is_of_an_index = self._figures("weight") or any(s.is_called("index") for s in samples)
        if is_named and is_of_companies and not (is_of_an_index or has_a_close):
            return "capital"
        if is_named and (self._figures("weight") or (self._figures("shares") and not has_a_close)):
            return "baskets"
        if any(sample.is_called("country") for sample in samples) and len(samples) < 5:
            return "tax" if figures else None
        if self._figures("close"):
            return "prices"
        if self._figures("amount") and any(s.is_called("dividend") for s in figures):
            return "actions"
        is_a_rate = any(s.is_called("rate") and "%" in s.heading for s in figures)
        return "interest" if is_a_rate and any(s.has_dates for s in samples) else None

    def _dates_of_a_wide_table(self) -> ReadingOptions:
        first, *others = self.samples
        if first.has_dates and all(s.has_figures or not s.values for s in others):
            self._map(first, "date")
        return self.added

    def _complete(self, layouts: list[Layout]) -> None:
        kind = layouts[0].name

        def header() -> Header:
            """As if the line were known to be the header of such a table."""
            options = evolve(self.options, table=kind, only_mapped=False)
            offered = offered_values(self.grid, self.file_name, options)
            found = header_of(evolve(self.grid, lines=[self.line]), layouts, options, offered)
            first = layouts[0]
            lacking = [c for c in first.columns if c.required and c.name not in offered]
            return found or Header(first, self.line, {}, [], lacking)

        if kind == "fx":
            self._find_pair(header())
        if kind in ("baskets", "holdings"):
            self._find_holdings(header())
        if kind == "actions":
            self._find_terms(header())
        for column in header().missing:
            self._find(column.name, header())
        if layouts[0].strict or self.given.only_mapped:
            self._leave_out_the_rest(header())

    def _free(self, header: Header) -> list[Sample]:
        taken = {heading.text for heading in header.found.values()} | self.options.columns.keys()
        return [sample for sample in self.samples if sample.heading not in taken]

    def _figures(self, column: str, among: list[Sample] | None = None) -> Sample | None:
        samples = [s for s in (self.samples if among is None else among) if s.has_figures]
        samples = [sample for sample in samples if not sample.is_called(_NEVER)]
        for words in _WORDS.get(column, (column,)):
            if called := [sample for sample in samples if sample.is_called(words)]:
                return called[0]
        rest = [s for s in samples if not (s.has_units or s.is_called("id"))]
        return rest[0] if among is not None and len(rest) == 1 else None

    def _find(self, column: str, header: Header) -> None:
        free = self._free(header)
        holds = next(c.holds for c in header.layout.columns if c.name == column)
        if column in ("date", "effective", "from"):
            self._find_day(column, free)
        elif column == "security":
            self._find_security(free)
        elif holds.is_numeric:
            if sample := self._figures(column, free):
                self._map(sample, column)
        elif column == "score":
            ranks = self._figures("value")
            self._set(column, "rank" if ranks and ranks.is_called("rank") else UNKNOWN_NAME)
        elif column == "benchmark" and (names := [s for s in free if s.is_called("type name")]):
            self._map(names[0], column)
        elif column == "currency":
            codes = [sample for sample in free if sample.has_currencies]
            self._map(codes[0], column) if codes else self._add(
                ReadingOptions(currency=UNKNOWN_CURRENCY)
            )
        elif called := [sample for sample in free if sample.is_called(column)]:
            self._map(called[0], column)
        elif column not in ("type", "country", "base", "quote"):
            self._set(column, UNKNOWN_PAIR if column == "pair" else UNKNOWN_NAME)

    def _find_day(self, column: str, free: list[Sample], *, needed: bool = True) -> None:
        dates = [s for s in free if s.has_dates and not s.is_called("maturity accrual expiry")]
        if dates:
            self._map(dates[0], column)
        elif around := day_around(self.grid, self.line, self.file_name, column):
            self._add(around)
        elif needed:
            self._set(column, UNKNOWN_DATE)

    def _find_security(self, free: list[Sample]) -> None:
        def likelihood(sample: Sample) -> tuple[int, bool, bool]:
            known = sum(bool(self.directory.find(name)) for name in set(sample.values))
            return known, sample.is_called(_NAMES), sample.has_isins

        best = max((s for s in free if not s.has_dates), key=likelihood, default=None)
        known = set(self.directory)
        if best and any(likelihood(best)):
            self._map(best, "security")
        elif named := security_in_name(self.file_name, known):
            self._add(named)
        else:
            name = ticker_in(self.grid, self.file_name)
            self._add(
                ReadingOptions(security=name or (known.pop() if len(known) == 1 else UNKNOWN_NAME))
            )

    def _find_pair(self, header: Header) -> None:
        lacking = [column.name for column in header.missing if column.name in ("base", "quote")]
        free = self._free(header)
        codes = [sample for sample in free if sample.has_currencies]
        units = [s for s in free if s.has_units and (s.varies or s.is_called("unit scale"))]
        if units and not {"unit", "unit_power"} & header.found.keys():
            self._map(units[0], "unit")
        per = next(((s, m) for s in free if (m := _UNITS_PER.fullmatch(s.heading))), None)
        if per and len(codes) == 1:
            self._add(ReadingOptions(columns={per[0].heading: "rate", codes[0].heading: "quote"}))
            self._set("base", per[1][1])
        elif len(codes) >= len(lacking):
            for sample, side in zip(codes, lacking, strict=False):
                self._map(sample, side)
        elif codes:
            has_units = bool(units) or bool({"unit", "unit_power"} & header.found.keys())
            side = side_of(codes[0], self._figures("rate", self.samples), has_units=has_units)
            self._map(codes[0], side)
            indices = (found.fact.definition.currency for found in self.view.all(IndexRecord))
            ours = {*indices} or {*self.directory.currencies.values()}
            self._set("quote" if side == "base" else "base", home_currency(codes[0], ours))
        else:
            for side in lacking:
                self._set(side, UNKNOWN_CURRENCY)

    def _find_holdings(self, header: Header) -> None:
        """A fund's file gives shares and weights, and a basket takes only one of the two."""
        figure = "shares" if self._figures("shares") else "weight"
        if figure not in header.found and (sample := self._figures(figure)):
            self._map(sample, figure)
        if header.layout is HOLDINGS:
            return
        if figure == "shares" and "weight" in header.found:
            self._add(ReadingOptions(columns={header.found["weight"].text: "ignore"}))
        for sample in self.samples:
            if sample.has_currencies and sample.is_called("market local trading"):
                self._map(sample, "currency")
        if "effective" not in {
            *header.found,
            *offered_values(self.grid, self.file_name, self.options),
        }:
            self._find_day("effective", self._free(header), needed=False)

    def _find_terms(self, header: Header) -> None:
        free = self._free(header)
        if "ex_date" not in header.found:
            dates = [sample for sample in free if sample.has_dates]
            ex_dates = [s for s in dates if s.is_called("ex exdate execution effective")]
            if ex_dates or (len(dates) == 1 and "announced" not in header.found):
                self._map((ex_dates or dates)[0], "ex_date")
        self._find_ratio(free)
        if "type" not in (column.name for column in header.missing):
            return
        for sample in (sample for sample in free if sample.has_prose):
            if all(folded(v) in map(folded, ACTION_TYPE.choices) for v in sample.values):
                self._map(sample, "type")
                break
            if any(any(map(str.isdigit, value)) for value in sample.values):
                position = list(map(as_text, self.line.cells)).index(sample.heading)
                texts = (
                    as_text(row.at(position))
                    for row in self.grid.lines
                    if row.number > self.line.number
                )
                self._add(ReadingOptions(patterns=patterns_for(sample.heading, texts)))
                return
        if "amount" not in header.found and (amounts := self._figures("amount")):
            self._map(amounts, "amount")
        if "type" not in self.added.columns.values():
            self._find_type(header, free)

    def _find_ratio(self, free: list[Sample]) -> None:
        """Most vendors put the new shares first. The closes will show one that does not."""
        for sample in (s for s in free if s.is_called("split ratio") and s.values):
            if sample.has_ratios:
                gap = re.sub(r"[\d.]", "", sample.values[0])
                self._add(ReadingOptions(patterns=f"{sample.heading}={{new}}{gap}{{old}}"))
            elif sample.has_figures and sample.is_called("split"):
                self._add(ReadingOptions(columns={sample.heading: "new"}, values={"old": "1"}))
            return

    def _find_type(self, header: Header, free: list[Sample]) -> None:
        """From the terms that the file has. Of its own codes, the commonest is the ordinary one."""
        is_cash = "amount" in {*header.found, *self.added.columns.values()}
        if not is_cash:
            has_ratio = self.added.patterns or "old" in self.added.values
            if has_ratio or {"new", "old"} <= header.found.keys():
                self._set("type", "split")
            return
        codes = next((s for s in free if s.is_called("type kind") and s.values), None)
        if codes is None:
            self._set("type", "cash_dividend")
            return
        for n, (code, _) in enumerate(Counter(codes.values).most_common(8)):
            ordinary = (f"{codes.heading}={code} -> type=cash_dividend",) * (n == 0)
            self._add(ReadingOptions(patterns=dividend_pattern(codes.heading, code) or ordinary))

    def _leave_out_the_rest(self, header: Header) -> None:
        rows = [row for row in self.grid.lines if row.number > self.line.number and row.filled[1:]]
        doubtful = dict(left_out_problems(header, rows, rows))
        others = []
        for heading in header.unknown:
            if isinstance(problem := doubtful.get(heading), Fixable):
                self._add(problem.fix)
            elif header.is_near_miss(heading) and len(header.unknown) == 1:
                return  # A typo is better put right in the file.
            elif problem is None and heading.name not in header.layout.cautions:
                others.append(heading)
        if len(others) <= _FEW and not self.given.only_mapped:
            self._add(ReadingOptions(columns={heading.text: "ignore" for heading in others}))
            return
        kept = {h.text: name for name, h in reversed(header.found.items()) if name != "name"}
        mapped = {h: column for h, column in self.added.columns.items() if column != "ignore"}
        columns = dict(
            sorted((kept | mapped).items(), key=lambda pair: header.position_of(pair[0]) or 0)
        )
        self.added = evolve(self.added, columns=columns, only_mapped=True)
