"""What a check found: possible, but not to be published until a person has looked."""

from collections.abc import Iterable
from datetime import date
from hashlib import sha256
from typing import Self

from attrs import frozen

from ledger.events.fact import key_of
from ledger.events.publishing import Acceptance
from ledger.view import View
from rules.actions.terms import Action
from rules.problems import Problem


@frozen(kw_only=True)
class Finding:
    check: str
    evidence: str
    """What makes two findings the same one, whichever index or day shows them."""
    day: date
    security: str | None = None
    actions: tuple[str, ...] = ()
    words: str
    remedy: str

    @classmethod
    def of(
        cls,
        doubt: Problem,
        check: str,
        evidence: str,
        day: date,
        *,
        about: str = "",
        security: str | None = None,
        actions: Iterable[Action] = (),
    ) -> Self:
        """The finding for a doubt that a test of plausibility raised."""
        return cls(
            check=check,
            evidence=evidence,
            day=day,
            security=security,
            actions=tuple(dict.fromkeys(action.id for action in actions)),
            words=f"{about}: {doubt.cause}" if about else doubt.cause,
            remedy=doubt.remedy,
        )

    @property
    def key(self) -> str:
        return key_of(self.check, self.evidence)

    @property
    def id(self) -> str:
        return finding_id(self.key)

    @property
    def problem(self) -> Problem:
        return Problem(self.words, self.remedy, self.id)

    def accepted(self) -> Acceptance:
        return Acceptance(
            check=self.check,
            evidence=self.evidence,
            day=self.day,
            security=self.security,
            actions=self.actions,
            words=self.words,
        )


def finding_id(key: str) -> str:
    """A name short enough to type, such as `jump-3fa9c1d2`."""
    return f"{key.split()[0]}-{sha256(key.encode()).hexdigest()[:8]}"


def distinct(findings: Iterable[Finding]) -> list[Finding]:
    """Each finding once, as it first showed, by day."""
    first: dict[str, Finding] = {}
    for finding in sorted(findings, key=lambda finding: (finding.day, finding.key)):
        first.setdefault(finding.key, finding)
    return list(first.values())


def unaccepted(view: View, findings: Iterable[Finding]) -> list[Finding]:
    found = distinct(findings)
    held = view.latest(Acceptance.kind, [finding.key for finding in found])
    accepted = {key for key, recorded in held.items() if isinstance(recorded.fact, Acceptance)}
    return [finding for finding in found if finding.key not in accepted]
