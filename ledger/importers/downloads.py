"""Which member each download is of, where a vendor has put words around the tickers in their names.

`aapl_us_d.csv` alone could be of AAPL, US or D. Beside `ko_us_d.csv` it is plain which word varies.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from pathlib import PurePath

_COPY_NUMBER = re.compile(r" ?\(\d+\)$")
_WORD = re.compile(r"[^\W_]+")


def members_named(file_names: Iterable[str], members: Iterable[str]) -> dict[str, str]:
    """The member of each file, by the one pattern that names the most members, and at least two."""
    spellings: dict[str, set[str]] = defaultdict(set)
    for member in members:
        spellings[member.casefold()].add(member)
    patterns: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for name in file_names:
        stem = _COPY_NUMBER.sub("", PurePath(name).stem).casefold()
        for first, last in product(_WORD.finditer(stem), repeat=2):
            start, end = first.start(), last.end()
            if len(fitting := spellings.get(stem[start:end], set())) == 1:
                [patterns[stem[:start], stem[end:]][name]] = fitting
    counts = {pattern: len(set(named.values())) for pattern, named in patterns.items()}
    most = max(counts.values(), default=0)
    best = [pattern for pattern, count in counts.items() if count == most]
    return patterns[best[0]] if most >= 2 and len(best) == 1 else {}
