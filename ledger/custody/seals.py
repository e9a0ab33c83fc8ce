"""A ledger's head as one token. Kept elsewhere, it shows a cut-off tail or a rebuilt chain."""

import re
from collections.abc import Iterable, Iterator
from typing import Self

from attrs import frozen

from ledger.custody.chain import Fault
from ledger.entries import Entry
from ledger.stores.store import Row
from ledger.view import View
from rules.problems import Refusal

_TOKEN = re.compile(r"([1-9][0-9]{0,17}):([0-9a-f]{64})")


@frozen(order=True)
class Seal:
    entry: int
    hash: str

    @classmethod
    def of(cls, entry: Entry) -> Self:
        return cls(entry.number, entry.hash)

    @classmethod
    def parse(cls, token: str) -> Self:
        match = _TOKEN.fullmatch(token.strip().lower())
        if match is None:
            raise Refusal.because(
                f"{token!r} is not a seal",
                "Copy all that `exdate seal` printed: an entry number, a colon and 64 hex digits.",
            )
        return cls(int(match[1]), match[2])

    def __str__(self) -> str:
        return f"{self.entry}:{self.hash}"


def seal_of(view: View) -> Seal:
    return Seal.of(view.read(view.entry))


class BrokenSeal(Fault):
    """The entries are not the ones that were sealed."""


def held_to(seals: Iterable[Seal], rows: Iterable[Row]) -> Iterator[Row]:
    """Passes all a chain's rows on, and then raises `BrokenSeal` if it parts from a seal."""
    seals = sorted(seals)
    hashes = dict.fromkeys((seal.entry for seal in seals), "")
    length = 0
    for length, row in enumerate(rows, 1):
        if length in hashes:
            hashes[length] = row[0].hash
        yield row
    vouched = 0
    for seal in seals:
        if seal.entry > length:
            cause = f"the entries end at {length}, but the seal is of entry {seal.entry}"
            raise BrokenSeal(length + 1, f"it is missing: {cause}")
        if seal.hash != hashes[seal.entry]:
            raise BrokenSeal(
                seal.entry,
                f"its hash is not the seal's: something from entry {min(vouched + 1, seal.entry)} "
                f"to {seal.entry} was rewritten, or the seal is another ledger's",
            )
        vouched = seal.entry
