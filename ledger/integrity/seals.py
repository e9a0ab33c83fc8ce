"""A ledger's head as one token. Kept elsewhere, it shows if the ledger is cut or rewritten."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Self

from attrs import frozen

from ledger.entries import Entry
from ledger.integrity.chain import Checked, Fault
from ledger.view import View
from rules.problems import Refusal

_TOKEN = re.compile(r"([1-9][0-9]{0,17}):([0-9a-f]{64})")


@frozen(order=True)
class Seal:
    """An entry's number and hash, which vouch for it and for all before it."""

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
    """The seal of a view's last entry. Its `str` is the token to keep."""
    return Seal.of(view.read(view.entry))


Seals = str | Seal | Iterable[str | Seal]
"""One seal or several, as they are or as their tokens."""


def parsed(seals: Seals) -> list[Seal]:
    given = [seals] if isinstance(seals, str | Seal) else seals
    return sorted({Seal.parse(str(seal)) for seal in given})


class BrokenSeal(Fault):
    """The entries are not the ones that were sealed."""


def held_to(seals: Sequence[Seal], checked: Iterable[Checked]) -> Iterator[Checked]:
    """Passes a chain on, and then a `BrokenSeal` for the first of some ordered seals that fails."""
    hashes = dict.fromkeys((seal.entry for seal in seals), "")
    length = 0
    for found in checked:
        if not isinstance(found, Fault) and (length := found[1].entry) in hashes:
            hashes[length] = found[0].hash
        yield found
    vouched = 0
    for seal in seals:
        if seal.hash != hashes[seal.entry]:
            yield _broken(seal, hashes[seal.entry], vouched, length)
            return
        vouched = seal.entry


def _broken(seal: Seal, hash: str, vouched: int, length: int) -> BrokenSeal:
    if seal.entry > length:
        cause = f"the intact entries end at {length}, but the seal is of entry {seal.entry}"
        return BrokenSeal(length + 1, f"it is missing: {cause}")
    if not hash:
        return BrokenSeal(seal.entry, "it is not intact, so the seal vouches for nothing")
    return BrokenSeal(
        seal.entry,
        f"its hash is not the seal's: something from entry {min(vouched + 1, seal.entry)} "
        f"to {seal.entry} was rewritten, or the seal is another ledger's",
    )
