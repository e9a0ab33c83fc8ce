"""What one notice comes to."""

from attrs import evolve
from msgspec import structs

from ledger.directory import Directory
from ledger.events.messages import Reading, Word
from ledger.importers.messages.meaning.figures import Figures
from ledger.importers.messages.meaning.rights import rights, rights_isin
from ledger.importers.messages.meaning.terms import EVENTS
from ledger.importers.messages.notice import Function, Notice
from rules.actions.checks import action_problems, missing_terms
from rules.actions.terms import Action
from rules.numbers import exact

_OF_BONDS = {
    code: what
    for codes, what in {
        "INTR PINK": "a bond coupon",
        "REDM MCAL PCAL PRED BPUT DRAW": "a bond redemption",
        "CAPI CREV DFLT EXTM PDEF REDO REMK": "an event of a bond",
    }.items()
    for code in codes.split()
}
"""Preferred shares and fund units have these too, so a security of the ledger's is held."""
_IRRELEVANT = {
    code: what
    for codes, what in {
        "BMET CMET CONS MEET OMET XMET": "a meeting or vote",
        "CERT DSCL TREC WTRC": "a matter of certificates or tax reclaims",
        "CLSA": "a class action",
        "ODLT": "an offer for odd lots",
    }.items()
    for code in codes.split()
}
_ENDINGS: dict[Function, Word] = {
    Function.withdrawal: "withdrawn",
    Function.cancellation: "cancelled",
}
_ADVICE = "only a payment advice for one account has come, and no notification"
_TERM_NAMES = {"ex_date": "ex-date", "new": "ratio", "old": "ratio", "other": "other company"}


@exact
def read_notice(
    event: str,
    notice: Notice,
    directory: Directory,
    security: str | None = None,
    exercise: Notice | None = None,
) -> Reading:
    """`security` is one that a person named, and `exercise` the EXRI of distributed rights."""
    figures = Figures(notice, directory, security)
    reading = Reading(
        event=event,
        sender=notice.sender,
        reference=notice.reference,
        official_reference=notice.official_reference,
        code=notice.code,
        instrument=notice.isin,
        security=figures.security,
        word="irrelevant",
        rights=rights_isin(notice),
    )
    if notice.function is Function.other:
        return evolve(reading, reasons=(f"this {notice.standard} announces no event",))
    if notice.code in _IRRELEVANT:
        return evolve(reading, reasons=(f"{_IRRELEVANT[notice.code]} changes no equity index",))
    if notice.code in _OF_BONDS and not (figures.security or directory.find(notice.isin)):
        reason = f"{_OF_BONDS[notice.code]} changes no equity index"
        return evolve(reading, reasons=(reason,), unknown=tuple(figures.unknown))
    ending = "withdrawn" if figures.marks("ESTA", "LAPS") else _ENDINGS.get(notice.function)
    if ending:
        return evolve(reading, word="unclear" if notice.faults else ending, reasons=notice.faults)
    terms = _terms(event, figures, exercise)
    doubts = [*figures.reasons(), *_shortfalls(notice, terms)] if terms else figures.doubts
    reasons = tuple(
        dict.fromkeys([*notice.faults, *([_ADVICE] if notice.is_advice else []), *doubts])
    )
    return evolve(
        reading,
        word="unclear" if notice.faults else "incomplete" if reasons else "complete",
        reasons=reasons,
        terms=terms,
        unknown=tuple(figures.unknown),
    )


def _terms(event: str, figures: Figures, exercise: Notice | None) -> Action | None:
    notice = figures.notice
    purposes = set(map(str, figures.values("RHDI"))) - {"EXRI", "PRIO"}
    if notice.code == "RHDI" and purposes:
        figures.doubts.append(
            f"it hands out rights for another event ({', '.join(sorted(purposes))}), "
            "and gives no ratio or price of a rights issue"
        )
        return None
    if notice.code not in EVENTS:
        prose = ", and its terms are only in prose" if notice.has_prose else ""
        figures.doubts.append(f"an event of kind {notice.code or '(none)'} needs a person{prose}")
        return None
    given = rights(figures, exercise) if exercise else EVENTS[notice.code](figures)
    given.setdefault("announced", figures.day("ANOU"))
    return Action(id=event, security=figures.security or notice.isin, **given)


def _shortfalls(notice: Notice, terms: Action) -> list[str]:
    """The terms that the action lacks, and those that are impossible."""
    found = []
    if lacking := dict.fromkeys(_lack(terms, choice) for choice in missing_terms(terms)):
        prose = " (see its prose)" if notice.has_prose else ""
        found.append(f"it lacks: {', '.join(lacking)}{prose}")
    provisional = structs.replace(terms, provisional=True)
    return found + [problem.cause for problem in action_problems(provisional)]


def _lack(terms: Action, choice: list[str]) -> str:
    # Messages give rights by ratio and price, and a bid's effective date as its ex-date.
    named = choice if terms.type == "takeover" and "amount" in choice else choice[:1]
    return " or ".join(_TERM_NAMES.get(term, term) for term in named)
