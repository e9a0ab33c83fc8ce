"""The terms that each kind of event gives an action."""

from collections.abc import Callable, Sequence
from decimal import Decimal

from ledger.importers.messages.meaning.figures import Figures, Terms, ratio_terms
from ledger.importers.messages.meaning.rights import rights
from ledger.importers.messages.notice import Cash, Notice, Option, Ratio
from rules.numbers import HUNDRED, MAX_DIGITS, ZERO, kept, rounded

_UNTAXED_PARTS = {"FLFR": "franking", "CDFI": "conduit_income"}


def dividend(figures: Figures) -> Terms:
    """A dividend with an option counts as its cash, whichever is the default, and never both."""
    option, payment = _payment(figures)
    if any(delivery.additional or delivery.in_exchange for delivery in option.deliveries):
        figures.doubts.append("holders receive shares as well as the cash")
    is_special = figures.notice.marks("DIVI", "SPEC", "SPRE")
    return {
        "type": "special_dividend" if is_special else "cash_dividend",
        "ex_date": figures.day("XDTE"),
        **payment,
        **_untaxed_parts(option.gross, payment),
    }


def capital_return(figures: Figures) -> Terms:
    option, payment = _payment(figures)
    deliveries = dict.fromkeys(d for o in figures.notice.options for d in o.deliveries)
    delivery = figures.delivery(option)
    consolidation = delivery.in_exchange
    if delivery.additional or figures.is_another(delivery.isin):
        figures.doubts.append("holders receive other shares as well as the cash")
    elif any(d.in_exchange for d in deliveries) and not consolidation:
        figures.doubts.append("shares are exchanged in another option than the cash")
    if consolidation and consolidation.new == consolidation.old:
        consolidation = None
    is_decrease = figures.notice.code == "DECR"
    return {
        "type": "capital_return",
        "ex_date": figures.day("XDTE", "EFFD") if is_decrease else figures.day("XDTE"),
        "regular": figures.notice.marks("DIVI", "REGR") or None,
        **payment,
        **ratio_terms(consolidation),
    }


def split(figures: Figures) -> Terms:
    option = figures.option(lambda option: option.deliveries)
    delivery = figures.delivery(option)
    more = delivery.additional
    ratio = delivery.in_exchange or (more and Ratio(more.new + more.old, more.old))
    is_reverse = figures.notice.code == "SPLR"
    if ratio and (ratio.new < ratio.old) != is_reverse:
        kind, effect = ("reverse split", "raises") if is_reverse else ("split", "lowers")
        figures.doubts.append(f"it is a {kind}, yet its ratio {effect} the number of shares")
    # Split shares often get a new ISIN, which need not be in the ledger.
    if figures.is_another(delivery.isin):
        figures.doubts.append(f"the new shares are another security, {delivery.isin}")
    _note_cash_beside_shares(figures, option)
    return {"type": "split", "ex_date": figures.day("XDTE", "EFFD"), **ratio_terms(ratio)}


def stock_dividend(figures: Figures) -> Terms:
    option = figures.option(lambda option: option.deliveries)
    delivery = figures.delivery(option)
    is_own = figures.is_own(delivery.isin)
    ratio, after = delivery.additional, delivery.in_exchange
    if after and not ratio:
        if is_own and after.new > after.old:
            ratio = Ratio(after.new - after.old, after.old)
        else:
            figures.doubts.append("its ratio is new-to-old (NEWO), yet no shares are given up")
    _note_cash_beside_shares(figures, option)
    return {
        "type": "stock_dividend",
        "ex_date": figures.day("XDTE"),
        "other": None if is_own else figures.identify(delivery.isin),
        **ratio_terms(ratio),
    }


def spin_off(figures: Figures) -> Terms:
    option = figures.option(lambda option: option.deliveries)
    delivery = figures.delivery(option)
    if option.given_up:
        figures.doubts.append("holders give up shares, as in a demerger")
    _note_cash_beside_shares(figures, option)
    estimates = [cash for cash in delivery.valuation if cash.amount and not cash.doubt]
    return {
        "type": "spin_off",
        "ex_date": figures.day("XDTE"),
        "other": figures.identify(delivery.isin) if delivery.isin else None,
        **ratio_terms(delivery.additional or delivery.in_exchange),
        **figures.cash("price", "estimated price", estimates),
    }


def takeover(figures: Figures) -> Terms:
    notice = figures.notice
    option = figures.option(lambda option: option.deliveries or option.received or option.gross)
    delivery = figures.delivery(option)
    ratio = delivery.in_exchange or delivery.additional
    payment = figures.cash("amount", "cash offered", option.received or option.gross)
    if (option.deliveries or option.code in ("SECU", "CASE")) and not ratio:
        figures.doubts.append("holders receive shares, and their ratio is not given")
    if option.code in ("CASH", "CASE") and not (option.received or option.gross):
        figures.doubts.append("holders receive cash, and its amount is not given")
    if option.takes_cash:
        figures.doubts.append("holders pay cash")
    if notice.marks("OFFE", "PART") and notice.percent_sought is None:
        figures.doubts.append("the offer is partial, and the part sought is not given")
    ex_date, unconditional = figures.day("XDTE", "EFFD"), figures.day("WUCO", "UNCO")
    is_open = notice.is_voluntary and not notice.marks("ESTA", "WHOU")
    if not (ex_date or unconditional):
        figures.doubts.append("it has neither an effective date nor an unconditional date")
    elif is_open and not (unconditional or figures.day("EFFD")):
        figures.doubts.append("the offer is not said to be unconditional")
    return {
        "type": "takeover",
        "ex_date": ex_date,
        "announced": unconditional or figures.day("ANOU"),
        "other": figures.identify(delivery.isin) if option.deliveries else None,
        "stake": None if notice.percent_sought == HUNDRED else _part_sought(notice),
        **payment,
        **ratio_terms(ratio),
    }


def buyback(figures: Figures) -> Terms:
    option = figures.option(lambda option: option.received)
    return {
        "type": "buyback",
        "ex_date": figures.day("XDTE", "EFFD"),
        "fraction": _part_sought(figures.notice),
        **figures.cash("price", "price offered", option.received),
    }


def delisting(figures: Figures) -> Terms:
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


def _payment(figures: Figures) -> tuple[Option, Terms]:
    has_cash_option = any(option.code == "CASH" for option in figures.notice.options)
    option = figures.option(
        lambda option: (
            (option.gross or option.received or option.net)
            and not (has_cash_option and option.code == "SECU")
        )
    )
    if option.net and not (option.gross or option.received):
        figures.doubts.append("it gives the rate after tax only")
    return option, figures.cash("amount", "gross rate", option.gross or option.received)


def _untaxed_parts(gross: Sequence[Cash], payment: Terms) -> Terms:
    parts: dict[str, Decimal] = {}
    for cash in gross:
        if cash.part in _UNTAXED_PARTS and cash.amount and cash.currency == payment.get("currency"):
            term = _UNTAXED_PARTS[cash.part]
            parts[term] = parts.get(term, ZERO) + cash.amount
    total = payment.get("amount")
    return {term: kept(rounded(part / total, MAX_DIGITS)) for term, part in parts.items() if total}


def _note_cash_beside_shares(figures: Figures, option: Option) -> None:
    if option.gross or option.received or option.code == "CASE":
        figures.doubts.append("holders receive cash as well as the shares")
    if option.takes_cash and option.paid:
        figures.doubts.append("holders pay for the shares, as in a rights issue")


def _part_sought(notice: Notice) -> Decimal | None:
    return None if notice.percent_sought is None else notice.percent_sought / HUNDRED
