"""What a holder receives and gives up under one option of a notice."""

from collections.abc import Iterable

from attrs import evolve, frozen

from ledger.importers.messages.notice import Cash, Detail, Movement, Notice, Option, Value

RATES = ("GRSS", "NETT", "OFFR", "PRPP")
RATIOS = ("ADEX", "NEWO")
_PASSIVE = ("NOAC", "LAPS", "SLLE", "BUYA", "OVER", "CONN", "CONY", "ABST")
"""Options that say nothing of the issuer's terms: doing nothing, dealing in rights, voting."""
_TWO_PAYMENTS = Cash(None, doubt="is paid in several currencies")


@frozen
class Entitlement:
    option: Option = Option()
    inherited: tuple[Detail, ...] = ()
    """Rates and ratios that an older layout states once, outside the options."""

    @property
    def code(self) -> str:
        return self.option.code

    @property
    def is_passive(self) -> bool:
        return self.code in _PASSIVE

    @property
    def is_available(self) -> bool:
        """Whether it is the issuer's, not the custodian's own, and is still offered."""
        gone = (Detail("OPTF", "ASVO"), Detail("OSTA", "CANC"), Detail("OSTA", "INTV"))
        return not any(detail in gone for detail in self.option.details)

    @property
    def delivered(self) -> list[str]:
        """The ISIN of each delivery of securities; empty where the notice names none."""
        isins = [move.isin or self.option.isin for move in self._securities(is_debit=False)]
        return isins or ([self.option.isin] if any(map(self.values, RATIOS)) else [])

    @property
    def given_up(self) -> list[str]:
        return [move.isin for move in self._securities(is_debit=True)]

    @property
    def pays_cash(self) -> bool:
        """Cash in place of fractions of a share does not count."""
        is_credited = any(move.is_cash and not move.is_debit for move in self.option.movements)
        is_for_fractions = self.values("CINL") or "CINL" in self.values("DISF")
        return self.code in ("CASH", "CASE") or (is_credited and not is_for_fractions)

    @property
    def valuation(self) -> list[Cash]:
        """Indicative prices of what is delivered."""
        details = (d for move in self._securities(is_debit=False) for d in move.details)
        return self._cash(details, "INDC")

    def values(self, qualifier: str) -> list[Value]:
        details = (*self.option.all_details(), *self.inherited)
        return list(dict.fromkeys(d.value for d in details if d.qualifier == qualifier))

    def cash(self, qualifier: str) -> list[Cash]:
        """Each movement's rates. The option or the event may repeat them, or leave them open."""
        moves = self.option.movements
        payments = [self._cash(move.details, qualifier) for move in moves if move.is_cash]
        if len({frozenset(cash.currency for cash in paid) for paid in payments if paid}) > 1:
            return [_TWO_PAYMENTS]
        found = [cash for paid in payments for cash in paid]
        in_securities = [detail for move in moves if not move.is_cash for detail in move.details]
        for details in (in_securities, self.option.details, self.inherited):
            outer = self._cash(details, qualifier)
            found += [cash for cash in outer if not found or (cash.amount and cash not in found)]
        return found

    def details(self) -> list[Detail]:
        """All that it says, with its type and the direction of each movement as details too."""
        option = self.option
        found = [Detail("CAOP", option.code, f"option {option.code}")] if option.code else []
        found += [*option.all_details(), *self.inherited]
        for move in option.movements:
            if move.is_debit or not move.is_cash or self.pays_cash:
                block = "CASHMOVE" if move.is_cash else "SECMOVE"
                found.append(Detail(block, "DEBT" if move.is_debit else "CRED"))
        return found

    def _securities(self, *, is_debit: bool) -> list[Movement]:
        return [m for m in self.option.movements if not m.is_cash and m.is_debit == is_debit]

    def _cash(self, details: Iterable[Detail], qualifier: str) -> list[Cash]:
        return [
            evolve(detail.value, currency=detail.value.currency or self.option.currency)
            for detail in details
            if detail.qualifier == qualifier and isinstance(detail.value, Cash)
        ]


def entitlements(notice: Notice) -> list[Entitlement]:
    """One for each option, or one for the event's own rates if it has no options."""
    options = notice.options or (Option(),)

    def inherited(option: Option) -> tuple[Detail, ...]:
        is_cash_alternative = option.code == "CASH" and any(o.code != "CASH" for o in options)
        wanted = RATES if is_cash_alternative else RATES + RATIOS
        return tuple(detail for detail in notice.details if detail.qualifier in wanted)

    return [Entitlement(o, () if o.code in _PASSIVE else inherited(o)) for o in options]
