"""Many problems of one kind, said once."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from projections import api

_SAID_IN_FULL = 5
_OTHERS_SHOWN = 3
# What differs between problems of one kind: a quoted text, a figure or day, an id in capitals.
_PARTICULAR = re.compile(r"""(?<!\w)'[^']*'|"[^"]*"|[^\s'"]*\d\S*|\b[A-Z][A-Z&._-]*\b""")


def condensed(problems: Sequence[api.Problem]) -> Iterator[str]:
    """Up to five of a kind are each said in full. Of more, one is, with a count of the others."""
    kinds = [_PARTICULAR.sub("_", problem.cause) for problem in problems]
    alike = defaultdict(list)
    for kind, problem in zip(kinds, problems, strict=True):
        alike[kind].append(problem)
    for kind, problem in zip(kinds, problems, strict=True):
        if len(alike.get(kind, ())) > _SAID_IN_FULL:
            yield "\n".join([str(problem), *_others(problem, alike.pop(kind)[1:])])
        elif kind in alike:
            yield str(problem)


def _others(first: api.Problem, others: Sequence[api.Problem]) -> Iterator[str]:
    causes = {other.cause: other for other in reversed(others) if other.cause != first.cause}
    if not causes and (places := [other.place for other in others if other.place]):
        some = ", ".join(places[:_OTHERS_SHOWN])
        yield f"  The same is wrong in {len(others)} more places, such as {some}."
        return
    yield f"  There are {len(others)} more of this kind{', such as:' if causes else '.'}"
    for other in [other for other in others if causes.get(other.cause) is other][:_OTHERS_SHOWN]:
        yield f"    {api.Problem(other.cause, place=other.place)}"
