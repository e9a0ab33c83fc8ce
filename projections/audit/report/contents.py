"""Everything that the report says about one index, from one view of the ledger."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import pairwise

from attrs import asdict, frozen

from ledger.directory import Directory
from ledger.events.indices import BasketRecord
from ledger.integrity.seals import Seal, Seals, parsed, seal_of
from ledger.journal import Journal
from ledger.view import View
from projections.audit.report.errors import PublishedError, published_errors
from projections.audit.report.trail import Step, trail
from projections.audit.verification import Verification, verify
from projections.claims import publications
from projections.dissemination import terminated_on
from projections.indices import definition_of, lineage
from projections.published import as_close, published_through
from projections.queries.levels import Level, level_rows
from projections.queries.weights import Weight, weights
from projections.replay import ENGINE
from projections.replay.checkpoints import Checkpoints
from projections.replay.results import Close
from projections.series import series
from rules.definition import Definition
from rules.numbers import HUNDRED, exact, rounded
from rules.overlays.definition import OverlayDefinition
from rules.problems import Refusal


@frozen
class ReportBook:
    """One variant in one currency, at the published precision."""

    variant: str
    currency: str
    levels: dict[date, Decimal]
    divisors: dict[date, Decimal]

    @property
    def level(self) -> Decimal:
        return next(reversed(self.levels.values()))

    @property
    @exact
    def change_pct(self) -> Decimal | None:
        start = next(iter(self.levels.values()))
        return rounded((self.level / start - 1) * HUNDRED, 2) if start else None


@frozen
class ReportEvent:
    """An action, a basket or a rebase that the index applied."""

    day: date
    entry: int
    type: str
    summary: str
    rules: tuple[str, ...]


@frozen
class ReportContents:
    """Everything that the audit report says about one index."""

    definition: Definition | OverlayDefinition
    lineage: list[str]
    days: list[date]
    books: list[ReportBook]
    underlying: list[ReportBook]
    """What an overlay follows."""
    events: list[ReportEvent]
    published_through: date | None
    errors: list[PublishedError]
    weights: list[Weight]
    """At the last close, heaviest first, in the first of the books."""
    names: dict[str, str | None]
    trail: list[Step]
    seal: Seal
    known_at: datetime
    held_to: Sequence[Seal]
    engine: int
    verification: Verification

    @property
    def particulars(self) -> dict[str, object]:
        """The main terms of the definition."""
        index = self.definition
        if isinstance(index, OverlayDefinition):
            terms = {n: term for n, term in asdict(index.overlay).items() if term not in (None, "")}
            return {**terms, "base_date": index.base_date, "base_level": index.base_level}
        rulebook = index.rulebook
        return {
            "rulebook": rulebook.provider,
            **({"house_rules": rulebook.house_rules} if rulebook.house_rules else {}),
            "weighting": index.weighting.replace("_", " "),
            "formula": index.formula,
            "calendar": index.calendar,
            "base_date": index.base_date,
        }

    @property
    def divisor_days(self) -> list[date]:
        """The first day, and each on which some divisor changed."""
        steps = (step for book in self.books for step in pairwise(book.divisors.items()))
        return sorted({self.days[0], *(day for (_, was), (day, now) in steps if was != now)})


def report_contents(
    view: View,
    index: str,
    *,
    first: date | None = None,
    last: date | None = None,
    variant: str | None = None,
    currency: str | None = None,
    seals: Seals = (),
) -> ReportContents:
    """Verify an index and those beneath it, and gather the figures of its audit report."""
    seals = parsed(seals)
    indices = lineage(view, index)
    verification = verify(Journal(view.store), seals=seals, known_at=view.entry, indices=indices)
    last = min(filter(None, (last, terminated_on(view, index))), default=None)
    checkpoints = Checkpoints.in_memory()
    closes, events, securities = _calculated(view, index, first, last, checkpoints)
    if not closes:
        raise Refusal.because(
            f"{index} has no calculation day to report on",
            "Import its prices, or widen --from and --to.",
        )
    # A day that was published, but is no calculation day now, may lie beyond the closes.
    asked = first or date.min, last or date.max
    first, last = closes[0].date, closes[-1].date
    definition = definition_of(view, index, last)
    books = _books(level_rows(view, index, closes, variant=variant, currency=currency))
    members, underlying = [], []
    if isinstance(definition, OverlayDefinition):
        overlay = definition.overlay
        beneath = series(view, overlay.underlying, first, last, checkpoints=checkpoints)
        underlying = _books(
            level_rows(
                view,
                overlay.underlying,
                beneath,
                variant=overlay.variant,
                currency=overlay.currency,
            )
        )
    else:
        members = weights(view, index, last, variant=books[0].variant, currency=books[0].currency)
    directory = Directory.of(view)
    errors = published_errors(view, index, *asked, [(b.variant, b.currency) for b in books])
    return ReportContents(
        definition,
        indices,
        [close.date for close in closes],
        books,
        underlying,
        events,
        published_through(view, index),
        sorted(errors, key=lambda error: error.days[0]),
        sorted(members, key=lambda member: (-member.weight_pct, member.security)),
        {
            m.security: directory.on(m.security, last).name
            for m in members
            if m.security in directory
        },
        trail(view, indices, {*securities, *_ever_held(view, indices[-1])}),
        seal_of(view),
        view.read(view.entry).envelope.recorded_at,
        seals,
        ENGINE,
        verification,
    )


def _calculated(
    view: View, index: str, first: date | None, last: date | None, checkpoints: Checkpoints
) -> tuple[list[Close], list[ReportEvent], set[str]]:
    """The closes, the events, and the securities that those touched."""
    closes, securities = [], set[str]()
    rules: dict[tuple[date, int, str], dict[str, None]] = defaultdict(dict)
    for day in publications(view, [index], first, last, checkpoints=checkpoints):
        closes.append(as_close(day))
        for adjustment in day.adjustments:
            rules[day.day, adjustment.entry, adjustment.type][adjustment.rule] = None
            securities.update(line.security for line in adjustment.lines)
    causes = view.entries([entry for _, entry, _ in rules])
    events = [
        ReportEvent(*event, cause.fact.describe(), tuple(cited))
        for (event, cited), cause in zip(rules.items(), causes, strict=True)
    ]
    return closes, events, securities


def _books(rows: Iterable[Level]) -> list[ReportBook]:
    books: dict[tuple[str, str], ReportBook] = {}
    for row in rows:
        book = books.setdefault(
            (row.variant, row.currency), ReportBook(row.variant, row.currency, {}, {})
        )
        book.levels[row.date] = row.level
        if row.divisor is not None:
            book.divisors[row.date] = row.divisor
    return list(books.values())


def _ever_held(view: View, index: str) -> set[str]:
    baskets = (found.fact.basket for found in view.all(BasketRecord, index=index))
    return {member.security for basket in baskets for member in basket.members}
