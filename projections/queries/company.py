"""One company's account, and the indices that have yet to take each change in."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal

from attrs import frozen

from ledger.events.fact import key_of
from ledger.events.indices import BasketRecord
from ledger.events.market import Closes
from ledger.view import View
from projections.companies.index_records import IndexRecords
from projections.companies.records import CompanyRecords
from projections.indices import Methodology, basket_index_ids, last_day, methodology
from projections.queries.upcoming import not_yet_applied
from projections.replay.books.market import IndexMarket, MarketState, ReferenceData
from projections.replay.days import run_through
from projections.replay.engine.run import Run
from rules.actions.terms import Action
from rules.companies.account import Account
from rules.companies.history import AccountStep, steps_of
from rules.companies.reports import FIGURES, Report
from rules.companies.state import State, state_on
from rules.definition import Sources
from rules.numbers import exact, kept, rounded
from rules.problems import Refusal
from rules.treatments.shares.intake import assessed, figure_from

_SHARE_PLACES = 4


@frozen
class CompanyStep:
    """One step of a company's account, with its figures at that day's close."""

    date: date
    shares: Decimal | None
    listed_shares: Decimal | None
    free_float: Decimal | None
    state: State
    lineage: str | None
    action: str | None
    entry: int | None
    awaited_in: tuple[str, ...]
    """The indices that have yet to take it in, each with the day on which it will."""
    detail: str


@exact
def company(view: View, security: str, *, index: str | None = None) -> list[CompanyStep]:
    """A company's history of shares, free float, state and lineage. With `index`, it is the account
    that this index keeps, with its own baskets and overrides, and its own timing of a merger."""
    reference = ReferenceData(view)
    if security not in reference.directory:
        security = reference.directory.identify(security, date.max)
    records, basket_index = _records(reference, security, index)
    account, source = records.account(security), records.sources.closes
    awaited = _awaited(view, account, [index] if index else basket_index_ids(view))

    def row(day: date, entry: int | None, step: AccountStep | None = None) -> CompanyStep:
        shares, listed = account.shares(day), account.listed_shares(day)
        return CompanyStep(
            day,
            shares and kept(rounded(shares, _SHARE_PLACES)),
            shares and listed and kept(rounded(listed, _SHARE_PLACES)),
            account.free_float(day),
            state_on(account, day, records.log.last_trade(security, day, source)),
            step.lineage if step else None,
            step.source.id if step and isinstance(step.source, Action) else None,
            entry,
            tuple(awaited.pop(_key(step.source), ())) if step else (),
            step.words if step else "its last trade",
        )

    steps = steps_of(account, basket_index)
    rows = [row(step.day, _entry(records, step.source, basket_index), step) for step in steps]
    if traded := records.log.last_trade(security, date.max, source):
        closes = view.get(Closes, key_of(traded, source))
        rows.append(row(traded, closes.entry if closes else None))
    return sorted(rows, key=lambda each: each.date)


class _WithBaskets(CompanyRecords):
    """One index's baskets stand in until the capital table gives a count."""

    def __init__(self, held: IndexRecords) -> None:
        super().__init__(held.log, held.sources)
        self._held = held

    def reports(self, security: str) -> Sequence[Report]:
        reported = super().reports(security)
        first = min((report.day for report in reported if report.shares), default=date.max)
        return [*(r for r in self._held.reports(security) if r.known < first), *reported]


def _records(
    reference: ReferenceData, security: str, index: str | None
) -> tuple[CompanyRecords, str | None]:
    """With the index whose baskets they read: the one named, or else the one that knows most."""
    if index:
        return _of_index(reference, methodology(reference.view, index)), index
    every = {
        each: _WithBaskets(_of_index(reference, Methodology(reference.view, each)))
        for each in basket_index_ids(reference.view)
    }

    def first_count(each: str) -> date:
        account = every[each].account(security)
        return min((s.day for s in steps_of(account) if account.shares(s.day)), default=date.max)

    index = min(every, key=first_count, default=None)
    return (every[index] if index else CompanyRecords(reference.companies, Sources())), index


def _of_index(reference: ReferenceData, rules: Methodology) -> IndexRecords:
    day = last_day(reference.view, rules.launch.id) or rules.launch.base_date
    market = IndexMarket(reference, rules, MarketState(day))
    return IndexRecords(reference.companies, rules, market)


def _entry(records: CompanyRecords, source: Action | Report, index: str | None) -> int | None:
    if isinstance(source, Action):
        return records.log.entry_of[source.id]
    if source.basket and index:
        found = records.log.view.get(BasketRecord, key_of(index, source.basket.effective))
        return found.entry if found else None
    return source.entry


def _key(source: Action | Report) -> str | int | None:
    return source.id if isinstance(source, Action) else source.entry


def _awaited(view: View, account: Account, indices: list[str]) -> dict[str | int | None, list[str]]:
    """By the id of an action, or by the entry of a row of capital data."""
    awaited: dict[str | int | None, list[str]] = defaultdict(list)
    for index in indices:
        # `exdate upcoming` says why an index cannot be calculated.
        with suppress(Refusal):
            base_date = Methodology(view, index).launch.base_date
            run = run_through(view, index, max(last_day(view, index) or base_date, base_date))
            days: dict[str | int | None, date | None] = dict.fromkeys(_unread(run, account))
            for row in not_yet_applied(view, run):
                if row.security == account.security and row.status in ("later", "deferred"):
                    days[row.action] = row.date
            for key, day in days.items():
                awaited[key].append(f"{index} on {day}" if day else f"{index} at a review")
    return awaited


def _unread(run: Run, account: Account) -> Iterator[int]:
    """The latest capital data, if an index counts other figures and no basket has seen it."""
    market, held = run.market, run.books[0].holding(account.security)
    for figure in FIGURES if held and market.definition.follows_capital else ():
        report = account.last_report(figure, date.max)
        seen = market.account(account.security).last_report(figure, market.day)
        if not (report and report.entry) or (seen and seen.basket and seen.day >= report.day):
            continue
        value = figure_from(account, figure)(report, max(market.day, report.day))
        if figure == "free_float":
            if market.definition.weighting != "free_float" or value is None:
                continue
            value = assessed(value, market.rulebook.rounding)
        if value != kept(getattr(held, figure)):
            yield report.entry
