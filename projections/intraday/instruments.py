"""What the names in a feed stand for."""

from datetime import date

from ledger.directory import Directory
from ledger.events.market import pair_problems
from rules.currencies import Pair
from rules.problems import Refusal

_ONCE = "Its later ticks are skipped too."


class Instruments:
    def __init__(self, directory: Directory, members: set[str], day: date) -> None:
        self._directory, self._members, self._day = directory, members, day
        self._known: dict[str, str | Pair | None] = {}

    def identify(self, name: str) -> str | Pair | None:
        """A security's id or a currency pair. A name that is neither is refused the first time,
        and is None after that."""
        if name not in self._known:
            self._known[name] = None
            self._known[name] = self._looked_up(name)
        return self._known[name]

    def _looked_up(self, name: str) -> str | Pair:
        found = self._directory.find(name, self._day)
        # A temporary line, such as a stock's rights, is a member but is in no directory.
        held = [security for security in found or [name] if security in self._members]
        if len(held) > 1:
            raise Refusal.because(f"{name} could be any of {', '.join(held)}", _ONCE)
        if held or found:
            return (held or found)[0]
        base, _, quote = name.partition("/")
        if any(pair_problems(base, quote)):
            raise Refusal.because(
                f"{name[:40]!r} is neither a security nor a pair such as EUR/USD", _ONCE
            )
        return base, quote
