"""Rights issues, which come as one event or as two: the distribution and the exercise."""

from ledger.importers.messages.meaning.entitlement import Entitlement, entitlements
from ledger.importers.messages.meaning.figures import Figures, Terms, ratio_terms
from ledger.importers.messages.notice import Notice, Ratio

_INTERPRETED = """
    CAOP/EXER CAOP/SECU CAMV/VOLU SECMOVE CASHMOVE/DEBT ADEX NEWO RTUN PRPP TXAP
    SELL/RENO SELL/NREN RHDI/EXRI RHDI/PRIO OVEP OSUB OPTF/QOVE MAEX
"""


def rights_isin(notice: Notice) -> str:
    """The rights that a distribution hands out or an exercise takes in."""
    if notice.code == "RHDI":
        delivered = (isin for option in entitlements(notice) for isin in option.delivered)
        return next(filter(None, delivered), notice.rights_isin)
    return notice.isin if notice.code == "EXRI" else ""


def rights(figures: Figures, exercise: Notice | None = None) -> Terms:
    """`exercise` is the EXRI of the rights that a distribution hands out."""
    figures.interpret(_INTERPRETED)
    option = figures.option("EXER")
    prices, notices = option.cash("PRPP"), [figures]
    if figures.notice.code != "RHDI":
        ratio = _subscribed_ratio(figures, option)
    elif exercise is None:
        ratio = _ratio_without_exercise(figures, option)
    else:
        second = figures.beside(exercise)
        second.interpret(_INTERPRETED)
        buying = second.option("EXER")
        _require_own_shares(second, buying)
        exchange = second.ratio(buying.values("NEWO") + buying.values("ADEX"))
        ratio = _through(_handed_out(figures, option), exchange)
        prices += [price for price in buying.cash("PRPP") if price not in prices]
        prices = [price for price in prices if price.amount] or prices
        figures.doubts += [f"in its exercise, {reason}" for reason in second.reasons()]
        notices.append(second)
    is_fixed, is_sold = (any(n.marks("SELL", code) for n in notices) for code in ("NREN", "RENO"))
    if is_fixed and is_sold:
        figures.doubts.append("it says both that the rights can be sold and that they cannot")
    return {
        "type": "rights",
        "ex_date": figures.day("XDTE"),
        "tradable": False if is_fixed else None,
        **ratio_terms(ratio),
        **figures.cash("price", "subscription price", prices),
    }


def _handed_out(figures: Figures, option: Entitlement) -> Ratio | None:
    """Rights for shares held."""
    figures.delivered(option)
    if option.given_up or option.values("NEWO"):
        figures.doubts.append("holders give up shares for the rights")
    return figures.ratio(option.values("ADEX") + figures.values("RTUN"))


def _ratio_without_exercise(figures: Figures, option: Entitlement) -> Ratio | None:
    handed_out = _handed_out(figures, option)
    # Where each right buys one share, the distribution carries the ratio and its price.
    if handed_out and (handed_out.new == handed_out.old or not option.cash("PRPP")):
        figures.doubts.append("the shares that a right buys are not known: see its exercise (EXRI)")
        return None
    return handed_out


def _subscribed_ratio(figures: Figures, option: Entitlement) -> Ratio | None:
    _require_own_shares(figures, option)
    additional, exchange = (figures.ratio(option.values(name)) for name in ("ADEX", "NEWO"))
    if exchange and (handed_out := figures.ratio(figures.values("RTUN"))):
        return figures.ratio([_through(handed_out, exchange), additional])
    has_rights = figures.notice.rights_isin or not all(map(figures.is_own, option.given_up))
    if exchange and not additional:
        if not has_rights and exchange.new < exchange.old:
            return exchange
        figures.doubts.append("it gives new shares for rights, but not rights for shares held")
    return additional


def _require_own_shares(figures: Figures, option: Entitlement) -> None:
    # An ISIN that the ledger lacks may be the new shares', but also a bond's or a warrant's.
    if not figures.is_own(isin := figures.delivered(option)):
        figures.doubts.append(f"the rights buy another security, {isin}")


def _through(handed_out: Ratio | None, exchange: Ratio | None) -> Ratio | None:
    if handed_out and exchange:
        return Ratio(handed_out.new * exchange.new, handed_out.old * exchange.old)
    return None
