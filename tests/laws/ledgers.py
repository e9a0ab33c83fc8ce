"""A fair market entered in a ledger, its reviews decided, and its index read back day by day."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from ledger.events.actions import ActionRecord
from ledger.events.indices import BasketRecord, IndexRecord
from ledger.events.market import Closes, Quote, Rates
from ledger.events.reference import SecurityRecord, TaxRate
from ledger.events.reviews import CapitalRecord, Exclusion
from ledger.journal import Journal
from ledger.recording import record
from projections.decisions.reviews import decide_review
from projections.publishing.preparation import screened
from projections.replay.checkpoints import Checkpoints
from projections.replay.days import onwards, run_through, snapshots_of
from projections.review_calendar import review_dates
from projections.reviews.proposal import propose, propose_review
from rules.actions.terms import Action
from rules.baskets import Basket, Member
from rules.definition import Definition
from rules.review_records import Capital
from rules.review_settings import settings
from rules.rulebooks import preset
from rules.securities import Security
from tests.laws.market import BASE, EUROS, LAST, MEMBERS, weekdays_after

REVIEWS = (date(2025, 6, 23), date(2025, 7, 21), date(2025, 8, 18))
_REPORTING_DAYS = (date(2025, 5, 23), date(2025, 5, 30), date(2025, 6, 20), date(2025, 7, 18))


@dataclass
class History:
    """What the index did, under the market's own names."""

    levels: dict
    """For each day, the price and the gross level."""
    positions: dict
    applied: dict
    reviews: list
    """Each one's dates, and its decision on each security."""
    findings: list
    """Those of the checks before publication, if they were asked for."""
    replacement: tuple | None = None
    """As a review, for one that is proposed soon after the last event."""


def written(number, places=12):
    return round(Decimal(number), places) if isinstance(number, Decimal | int) else number


def history(story, market, *, actions=None, members=MEMBERS, rename=None, is_checked=False):
    """`rename` gives other names to the securities and actions, and shuffles the entries."""
    name = rename or (lambda text: text)
    facts = [
        *_index(story, market, members, name),
        *_market_data(story, market, name),
        *(_action(action, name) for action in actions or market.actions),
    ]
    if rename:
        Random(story.seed).shuffle(facts)
    true_names = {
        name(each): each for each in [*market.companies, *(a["id"] for a in market.actions)]
    }
    true_names |= {name(line): f"{stock}.rights" for line, (stock, *_) in market.rights.items()}
    with TemporaryDirectory() as folder, Journal.create(Path(folder) / "l.db", "ops") as journal:
        record(journal, lambda _: facts)
        checkpoints = Checkpoints.in_memory()
        reviews = [_review(journal, day, checkpoints, true_names) for day in REVIEWS]
        found, view = History({}, {}, {}, reviews, []), journal.view()
        if is_checked:
            found.findings = screened(view, ["X"], BASE, LAST)["X"].findings
            found.replacement = _replacement(story, view, true_names)
        return _read(view, found, true_names)


def _replacement(story, view, true_names):
    day = weekdays_after(max((event.day for event in story.events), default=BASE), 4)
    is_clear = not any(day < review <= weekdays_after(day, 3) for review in REVIEWS)
    if story.count and is_clear and day > date(2025, 5, 31):
        return _decided(
            propose_review(view, "X", selection_date=day, occasion="replacement"), true_names
        )
    return None


def _review(journal, effective, checkpoints, true_names):
    view = journal.view()
    proposal = propose(
        view, "X", review_dates(view, "X", effective=effective), checkpoints=checkpoints
    )
    decide_review(journal, proposal)
    return _decided(proposal, true_names)


def _decided(proposal, true_names):
    return proposal.dates, {_true(line.security, true_names): line for line in proposal.lines}


def _read(view, found, true_names):
    run = run_through(view, "X", BASE, Checkpoints.in_memory())
    for day in onwards(view, run, LAST):
        found.levels[day.date] = [book.level for book in day.books]
        found.applied[day.date] = [each for each in day.applied if each.variant == "gross"]
        positions = snapshots_of(run)[-1].positions
        found.positions[day.date] = {_true(p.security, true_names): p for p in positions}
    return found


def _true(line, true_names):
    stock, dot, suffix = line.partition(".")
    return true_names[stock] + dot + suffix


def _index(story, market, members, name):
    method, start = story.method, market.days[BASE]
    rulebook = preset(method.rulebook)
    days = (
        {}
        if rulebook.reviews.months
        else {"cut_off": "last day of previous month", "selection": "thursday before second friday"}
    )
    if story.has_fixing_day:
        days["fixing"] = "tuesday before third friday"
    review = settings.ReviewSettings(
        capping=settings.Capping(single=Decimal("0.4") if story.is_capped else None),
        timetable=settings.Timetable(months=(6, 7, 8), **days),
        eligibility=settings.Eligibility(exclusion_lists=("out",)),
        selection=settings.Selection(count=story.count),
        rebalance=settings.Rebalance(method="target_weights", days=method.rebalance_days)
        if method.rebalance_days
        else settings.Rebalance(),
    )
    level = Decimal(1000 if method.weighting != "price" else "0.000001")
    yield IndexRecord(
        Definition(
            id="X",
            rulebook=rulebook,
            weighting=method.weighting,
            formula=method.formula,
            currencies=("EUR",),
            calendar="weekdays",
            base_date=BASE,
            variants=("price", "gross"),
            base_levels={"price": level, "gross": level},
            review=review,
        )
    )
    figures = {"price": 0, "free_float": 2}.get(method.weighting, 1)
    lines = (Member(name(s), *(start[s].shares, start[s].free_float)[:figures]) for s in members)
    yield BasketRecord(Basket(index="X", effective=BASE, members=tuple(lines)))
    for security in ("LEAVER", "OUTSIDER"):
        yield Exclusion(name="out", security=name(security), since=BASE)


def _market_data(story, market, name):
    yield TaxRate(country="FI", rate=Decimal(0))
    yield Rates(day=BASE, rates={"EUR/USD": 1 / EUROS["USD"], "EUR/GBP": 1 / EUROS["GBp"] / 100})
    for security, company in market.companies.items():
        yield SecurityRecord(Security(id=name(security), currency=company.currency, country="FI"))
    for line, (stock, *_) in market.rights.items():
        yield SecurityRecord(Security(id=name(line), currency=market.companies[stock].currency))
    for day, companies in market.days.items():
        if day.weekday() < 5:
            prices = {line: written(price, 9) for line, price in market.closes(day).items()}
            yield Closes.of(day, {name(s): Quote(price, price) for s, price in prices.items()})
        if day == BASE or (story.has_new_data and day in _REPORTING_DAYS):
            for security, company in companies.items():
                if day < company.ends:
                    figures = {
                        "shares": written(company.shares, 3),
                        "free_float": company.free_float,
                    }
                    yield CapitalRecord(Capital(security=name(security), day=day, **figures))


def _action(action, name):
    named = ("id", "security", "other", "corrects", "line")
    terms = {
        term: name(value) if term in named else value if type(value) is bool else written(value)
        for term, value in action.items()
    }
    return ActionRecord(Action(**terms))
