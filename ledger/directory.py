"""The securities of a ledger, by date and by the names that files call them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import cached_property
from itertools import takewhile

from ledger.events.reference import SecurityRecord
from ledger.validation import unknown_security
from ledger.view import View
from rules.problems import Refusal
from rules.securities import Security

_MARKET_SUFFIX = re.compile(r"(?<=\w)[.: ][A-Z]{1,4}( Equity)?$|^[A-Z]{2,6}:", re.IGNORECASE)


class Directory:
    def __init__(self, records: Iterable[Security]) -> None:
        self._histories: dict[str, list[Security]] = {}
        latest: dict[tuple[str, date], Security] = {}
        for record in records:
            key = (record.id, record.since or date.min)
            latest[key] = latest[key].updated_by(record) if key in latest else record
        for (security, _), record in sorted(latest.items()):
            history = self._histories.setdefault(security, [])
            history.append(history[-1].updated_by(record) if history else record)
        self.currencies = {security: h[0].currency for security, h in self._histories.items()}

    @classmethod
    def of(cls, view: View, *drafted: Security) -> "Directory":
        """The securities of a view, and any that are about to be recorded."""
        return cls([*(found.fact.security for found in view.all(SecurityRecord)), *drafted])

    def __contains__(self, security: str) -> bool:
        return security in self._histories

    def __iter__(self) -> Iterator[str]:
        return iter(self._histories)

    def on(self, security: str, day: date = date.max) -> Security:
        """A security's particulars on a day. Its earliest ones also hold before their date."""
        history = self._histories[security]
        if len(history) == 1:
            return history[0]
        return next((r for r in reversed(history) if (r.since or date.min) <= day), history[0])

    def find(self, name: str, day: date = date.max) -> list[str]:
        """The ids that an ISIN, ticker or id stands for on a day; more than one is ambiguous.

        A ticker that another company has taken over is that company's from then on, even if
        the first one's id is spelled the same.
        """
        holders = [s for s in self._ever_called.get(name, ()) if self._is_called(s, name, day)]
        if not holders:
            return [name] if name in self else []
        if name in self and name not in holders and self.on(name, day).ticker is None:
            holders.append(name)
        starts = {security: self._called_since(security, name, day) for security in holders}
        return [security for security in holders if starts[security] == max(starts.values())]

    def find_around(self, name: str, ex_date: date) -> list[str]:
        """The ids that a name stands for on an action's ex-date, or on the day before.

        An action is on the shares held the night before, and often brings a new ISIN or ticker.
        """
        eve = ex_date if ex_date in (date.min, date.max) else ex_date - timedelta(days=1)
        return list(dict.fromkeys([*self.find(name, eve), *self.find(name, ex_date)]))

    def resembling(self, name: str) -> list[str]:
        """The ids that a name may be meant for, although it stands for none of them: it has lost
        its leading zeros, has other punctuation or a market's suffix, or is of another time."""
        whole, root = _plain_name(name), _plain_name(_MARKET_SUFFIX.sub("", name))
        wholes, roots = self._plain_names
        return sorted({*wholes.get(whole, ()), *wholes.get(root, ()), *roots.get(whole, ())})

    def is_dated(self, name: str) -> bool:
        """Whether `find` can give different answers for this name on different days."""
        holders = self._ever_called.get(name, ())
        if name in self and set(holders) <= {name}:
            return False
        return any(record.since for security in holders for record in self._histories[security])

    def identify(self, name: str, day: date = date.max) -> str:
        """The one id that a name stands for on a day, or a refusal."""
        found = self.find(name, day)
        if not found:
            raise Refusal(unknown_security(name, [*self, *self._ever_called]))
        if len(found) > 1:
            raise Refusal.because(
                f"{name} could be any of {', '.join(found)}", "Use the security's own id."
            )
        return found[0]

    @cached_property
    def _ever_called(self) -> dict[str, list[str]]:
        names = defaultdict(list)
        for security, history in self._histories.items():
            for name in {name for record in history for name in (record.ticker, record.isin)}:
                if name:
                    names[name].append(security)
        return names

    @cached_property
    def _plain_names(self) -> tuple[dict[str, set[str]], dict[str, set[str]]]:
        """The ids by each of their names, with and without its market's suffix."""
        wholes, roots = defaultdict(set), defaultdict(set)
        for name, holders in [*((s, [s]) for s in self), *self._ever_called.items()]:
            wholes[_plain_name(name)].update(holders)
            roots[_plain_name(_MARKET_SUFFIX.sub("", name))].update(holders)
        return wholes, roots

    def _is_called(self, security: str, name: str, day: date) -> bool:
        record = self.on(security, day)
        return name in (record.ticker, record.isin) and (record.since or date.min) <= day

    def _called_since(self, security: str, name: str, day: date) -> date:
        past = [r for r in self._histories[security] if (r.since or date.min) <= day]
        named = takewhile(lambda record: name in (record.ticker, record.isin), reversed(past))
        return min((record.since or date.min for record in named), default=date.min)


def _plain_name(name: str) -> str:
    """What is left of a name once a spreadsheet, or another vendor's style, has been at it."""
    return re.sub(r"[\W_]", "", name.removesuffix(".0")).casefold().lstrip("0") or name
