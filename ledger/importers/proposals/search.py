"""Trying the options that a refusal suggests, until the files are read or none is left."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce

from attrs import evolve, frozen

from ledger.importers.proposals.guesses import Guess
from ledger.importers.tables.reader import Unrecognised
from ledger.journal import now
from ledger.reading_options import (
    NO_OPTIONS,
    PLACEHOLDERS,
    UNKNOWN_CURRENCY,
    UNKNOWN_DATE,
    UNKNOWN_PAIR,
    Fixable,
    ReadingOptions,
    as_arguments,
    beyond,
    combined,
)
from ledger.view import View
from rules.problems import Problem, Refusal

_MOST_TRIALS = 8


@frozen
class ProposedOptions:
    """The options to add to a command that was refused."""

    options: ReadingOptions
    placeholders: tuple[str, ...]
    """The words in them that stand for what only a person knows, such as CODE."""
    remaining: tuple[Problem, ...]
    """What is still wrong with these options given. None of it can be put right by an option."""

    @property
    def arguments(self) -> list[str]:
        return list(as_arguments(self.options))


def propose_options(
    view: View,
    refusal: Refusal,
    options: ReadingOptions,
    attempt: Callable[[ReadingOptions], object],
) -> ProposedOptions | None:
    """What to add to the `options` that led to a refusal, if anything would help.

    `attempt` reads the files again with other options, and must record nothing.
    """
    added, problems = NO_OPTIONS, refusal.problems
    for _ in range(_MOST_TRIALS):
        more = reduce(combined, _fixes(problems, view), added)
        if combined(options, more) == combined(options, added):
            break
        added = more
        try:
            attempt(_with_stand_ins(combined(options, added)))
            problems = ()
        except Refusal as further:
            problems = further.problems
    if (added := beyond(added, options)) == NO_OPTIONS:
        return None
    values = {word.rpartition("=")[2] for word in as_arguments(added)}
    placeholders = tuple(word for word in PLACEHOLDERS if word in values)
    if placeholders:  # What remains may only follow from a stand-in, unless it is the header.
        problems = tuple(problem for problem in problems if isinstance(problem, Unrecognised))
    return ProposedOptions(added, placeholders, problems)


def _fixes(problems: Iterable[Problem], view: View) -> Iterator[ReadingOptions]:
    fixes = [problem.fix for problem in problems if isinstance(problem, Fixable)]
    fixes += (Guess.at(p, view) for p in problems if isinstance(p, Unrecognised))
    return (fix for n, fix in enumerate(fixes) if n == 0 or fix != fixes[n - 1])


def _with_stand_ins(options: ReadingOptions) -> ReadingOptions:
    """So that a trial gets past what only a person knows, to the problems behind it."""
    stand_ins = {UNKNOWN_CURRENCY: "XTS", UNKNOWN_DATE: str(now().date()), UNKNOWN_PAIR: "XAUXAG"}

    def filled(values: Mapping[str, str]) -> dict[str, str]:
        return {name: stand_ins.get(value, value) for name, value in values.items()}

    currency = options.currency and stand_ins.get(options.currency, options.currency)
    columns, values = filled(options.columns), filled(options.values)
    return evolve(options, currency=currency, columns=columns, values=values)
