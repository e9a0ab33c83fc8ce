"""The terms that each kind of event gives an action.

Each function declares the details that it interprets. Any other holds the event.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal

from ledger.importers.messages.meaning.entitlement import Entitlement
from ledger.importers.messages.meaning.figures import TAX_PARTS, Figures, Terms, ratio_terms
from ledger.importers.messages.meaning.rights import rights
from ledger.importers.messages.notice import Cash, Ratio
from rules.numbers import HUNDRED, MAX_DIGITS, ZERO, kept, rounded

_UNTAXED_PARTS = {"FLFR": "franking", "CDFI": "conduit_income"}
_CASH = "CAOP/CASH CASHMOVE/CRED"
_SHARES = "CAOP/SECU SECMOVE/CRED"


def dividend(figures: Figures) -> Terms:
    """A dividend with an option counts as its cash, whichever is the default, and never both."""
    figures.interpret(f"{_CASH} GRSS NETT OFFR TXAP DIVI/SPEC")
    option = figures.option("CASH")
    if figures.notice.code != "DVCA":
        figures.interpret("PRPP RDIS MAEX")
    if figures.notice.code == "DRIP":
        figures.interpret(f"CAMV/VOLU {_SHARES if option.code == 'SECU' else ''}")
    is_special = figures.marks("DIVI", "SPEC", "SPRE")
    if is_special and figures.marks("DIVI", "REGR"):
        figures.doubts.append("it is marked both as regular and as special")
    payment = _payment(figures, option, "gross rate", TAX_PARTS | {"INCO", "SOIC"})
    return {
        "type": "special_dividend" if is_special else "cash_dividend",
        "ex_date": figures.day("XDTE"),
        **payment,
        **_untaxed_parts(option.cash("GRSS"), payment),
    }


def capital_return(figures: Figures) -> Terms:
    figures.interpret(f"{_CASH} GRSS NETT OFFR DIVI/SPEC")
    option = figures.option()
    consolidation = figures.ratio(option.values("NEWO"))
    if consolidation:
        figures.interpret("CAOP/CASE SECMOVE NEWO")
        _require_same_line(figures, option)
    elif any(other.values("NEWO") for other in figures.options):
        figures.doubts.append("shares are exchanged in another option than the cash")
    if consolidation and consolidation.new == consolidation.old:
        consolidation = None
    is_decrease = figures.notice.code == "DECR"
    return {
        "type": "capital_return",
        "ex_date": figures.day("XDTE", "EFFD") if is_decrease else figures.day("XDTE"),
        "regular": figures.marks("DIVI", "REGR") or None,
        **_payment(figures, option, "gross rate", frozenset(["CAPO", "TXFR", "TXDF"])),
        **ratio_terms(consolidation),
    }


def split(figures: Figures) -> Terms:
    figures.interpret(f"{_SHARES} SECMOVE/DEBT ADEX NEWO TXAP")
    option = figures.option()
    _require_same_line(figures, option)
    ratio = _holding_after(figures, option)
    is_reverse = figures.notice.code == "SPLR"
    if ratio and (ratio.new < ratio.old) != is_reverse:
        kind, effect = ("reverse split", "raises") if is_reverse else ("split", "lowers")
        figures.doubts.append(f"it is a {kind}, yet its ratio {effect} the number of shares")
    return {"type": "split", "ex_date": figures.day("XDTE", "EFFD"), **ratio_terms(ratio)}


def stock_dividend(figures: Figures) -> Terms:
    figures.interpret(f"{_SHARES} ADEX NEWO DIVI/SPEC")
    option = figures.option()
    isin = figures.delivered(option)
    is_own = figures.is_own(isin)
    after = _holding_after(figures, option)
    ratio = Ratio(after.new - after.old, after.old) if after and after.new > after.old else None
    if not is_own:
        figures.interpret("NSIS/EXIS")
    if option.values("NEWO") and is_own and ratio:
        figures.interpret("SECMOVE/DEBT")
        _require_same_line(figures, option)
    elif option.values("NEWO"):
        figures.doubts.append("its ratio is new-to-old (NEWO), yet holders keep their shares")
        ratio = None
    return {
        "type": "stock_dividend",
        "ex_date": figures.day("XDTE"),
        "other": None if is_own else figures.identify(isin),
        **ratio_terms(ratio),
    }


def spin_off(figures: Figures) -> Terms:
    figures.interpret(f"{_SHARES} ADEX NEWO NSIS/EXIS DIVI/SPEC")
    option = figures.option()
    isin = figures.delivered(option)
    if option.values("NEWO"):
        figures.doubts.append("its ratio is new-to-old (NEWO), as if holders gave up their shares")
    estimates = [cash for cash in option.valuation if cash.amount and not cash.doubt]
    return {
        "type": "spin_off",
        "ex_date": figures.day("XDTE"),
        "other": figures.identify(isin) if isin else None,
        **ratio_terms(figures.ratio(option.values("ADEX") + option.values("NEWO"))),
        **figures.cash("price", "estimated price", estimates),
    }


def takeover(figures: Figures) -> Terms:
    figures.interpret(f"{_CASH} {_SHARES} CAOP/CASE CAOP/CTEN CAOP/CEXC SECMOVE/DEBT")
    figures.interpret("GRSS NETT OFFR ADEX NEWO TXAP NSIS/EXIS")
    figures.interpret("CAMV/VOLU QTSO OFFE/FINL OFFE/SQUE")
    option = figures.option()
    isin = figures.delivered(option)
    ratio = figures.ratio(option.values("NEWO") + option.values("ADEX"))
    payment = _payment(figures, option, "cash offered", TAX_PARTS)
    if (option.delivered or option.code in ("SECU", "CASE")) and not ratio:
        figures.doubts.append("holders receive shares, and their ratio is not given")
    if option.pays_cash and not payment:
        figures.doubts.append("holders receive cash, and its amount is not given")
    is_exchange = option.values("NEWO") or (option.cash("OFFR") and not option.values("ADEX"))
    if (ratio or payment) and not (option.given_up or is_exchange):
        figures.doubts.append("nothing says that holders give up their shares")
    _require_own_given_up(figures, option)
    stake = _part_sought(figures)
    if stake is not None and stake < 1:
        figures.interpret("OFFE/PART")
    return {
        "type": "takeover",
        "other": figures.identify(isin) if option.delivered else None,
        "stake": None if stake == 1 else stake,
        **_takeover_dates(figures),
        **payment,
        **ratio_terms(ratio),
    }


def buyback(figures: Figures) -> Terms:
    figures.interpret(f"{_CASH} SECMOVE/DEBT OFFR TXAP CAMV/VOLU OFFE/FINL")
    # The fraction says how much is bought, however the holders share it.
    figures.interpret("OFFE/PART OFFE/FCFS MQSO QTSO MAEX PROR PROD OPTF/PROR OPTF/OPLF")
    option = figures.option()
    _require_own_given_up(figures, option)
    return {
        "type": "buyback",
        "ex_date": figures.day("XDTE", "EFFD"),
        "fraction": _part_sought(figures),
        **figures.cash("price", "price offered", option.cash("OFFR")),
    }


def delisting(figures: Figures) -> Terms:
    figures.option("CASH")  # It interprets no option, so any proceeds hold the event.
    left, followed = figures.notice.exchange, figures.exchange
    if left and followed and left != followed:
        figures.doubts.append(f"it leaves {left}, and the ledger follows it on {followed}")
    ex_date = figures.day("XDTE", "EFFD")
    if ex_date is None:
        figures.doubts.append("it has no effective date")
    return {"type": "delisting", "ex_date": ex_date}


EVENTS: dict[str, Callable[[Figures], Terms]] = {
    code: terms_of
    for codes, terms_of in {
        "DVCA DVOP DRIP": dividend,
        "CAPD DECR SHPR": capital_return,
        "SPLF SPLR": split,
        "BONU DVSE DVSC": stock_dividend,
        "SOFF": spin_off,
        "RHTS RHDI EXRI PRIO": rights,
        "MRGR TEND EXOF": takeover,
        "BIDS DTCH": buyback,
        "DLST": delisting,
    }.items()
    for code in codes.split()
}


def _payment(figures: Figures, option: Entitlement, name: str, parts: frozenset[str]) -> Terms:
    """The cash for each share, which may be given as a rate or as a price."""
    gross, price = option.cash("GRSS"), option.cash("OFFR")
    if option.cash("NETT") and not (gross or price):
        figures.doubts.append("it gives the rate after tax only")
    stated = gross + [cash for cash in price if cash not in gross]
    return figures.cash("amount", name, stated, parts)


def _untaxed_parts(gross: Sequence[Cash], payment: Terms) -> Terms:
    parts: dict[str, Decimal] = {}
    for cash in gross:
        if cash.part in _UNTAXED_PARTS and cash.amount and cash.currency == payment.get("currency"):
            term = _UNTAXED_PARTS[cash.part]
            parts[term] = parts.get(term, ZERO) + cash.amount
    total = payment.get("amount")
    return {term: kept(rounded(part / total, MAX_DIGITS)) for term, part in parts.items() if total}


def _holding_after(figures: Figures, option: Entitlement) -> Ratio | None:
    """The shares held after the event, for those held before."""
    more = figures.ratio(option.values("ADEX"))
    if more and option.given_up and not option.values("NEWO"):
        figures.doubts.append("holders give up shares, yet its ratio is of additional ones (ADEX)")
    return figures.ratio([*option.values("NEWO"), more and Ratio(more.new + more.old, more.old)])


def _require_same_line(figures: Figures, option: Entitlement) -> None:
    # Split shares often get a new ISIN, which need not be in the ledger.
    if figures.is_another(isin := figures.delivered(option)):
        figures.doubts.append(f"the new shares are another security, {isin}")
    _require_own_given_up(figures, option)


def _require_own_given_up(figures: Figures, option: Entitlement) -> None:
    for isin in option.given_up:
        if not figures.is_own(isin):
            figures.doubts.append(f"holders give up another security, {isin}")


def _takeover_dates(figures: Figures) -> Terms:
    """UNCO says only that enough holders have accepted, and QTSO how many must. WUCO and WHOU end
    every condition."""
    ex_date, unconditional = figures.day("XDTE", "EFFD"), figures.day("WUCO")
    has_conditions = any(map(figures.values, ("UNCO", "WUCO", "QTSO")))
    is_undecided = figures.marks("ESTA", "PWAL") or figures.marks("OFFE", "FINL")
    is_offer = figures.marks("CAMV", "VOLU")
    is_open = has_conditions or (is_offer and (is_undecided or not figures.day("EFFD")))
    if figures.marks("ESTA", "WHOU"):
        figures.interpret("ESTA/UNAC")
        is_open = False
    if not (ex_date or unconditional):
        figures.doubts.append("it has neither an effective date nor a wholly unconditional date")
    elif is_open and not unconditional:
        figures.doubts.append("the offer is not said to be unconditional")
    return {"ex_date": ex_date, "announced": unconditional or figures.day("ANOU")}


def _part_sought(figures: Figures) -> Decimal | None:
    figures.interpret("PTSC")
    match figures.values("PTSC"):
        case [] | ["ANYA"]:
            return None
        case [Decimal() as percentage]:
            return percentage / HUNDRED
    figures.doubts.append("the part of the shares that is sought is not known")
    return None
