"""Rights issues, which come as one event or as two: the distribution and the exercise."""

from ledger.importers.messages.meaning.figures import Figures, Terms, ratio_terms
from ledger.importers.messages.notice import Notice, Option, Ratio


def rights_isin(notice: Notice) -> str:
    """The rights that a distribution hands out or an exercise takes in."""
    if notice.code == "RHDI":
        delivered = (delivery.isin for option in notice.options for delivery in option.deliveries)
        return next(filter(None, delivered), notice.rights_isin)
    return notice.isin if notice.code == "EXRI" else ""


def rights(figures: Figures, exercise: Notice | None = None) -> Terms:
    notice = figures.notice
    option = figures.option(lambda option: option.deliveries and option.code != "OVER")
    offers = [o for o in (exercise or notice).options if o.code != "OVER"]
    prices = list(dict.fromkeys(cash for offer in offers for cash in offer.paid))
    if notice.code == "RHDI":
        ratio = _distributed_ratio(figures, option, offers if exercise else [], bool(prices))
        prices = prices or list(option.paid)
    else:
        ratio = _subscribed_ratio(figures, option)
    return {
        "type": "rights",
        "ex_date": figures.day("XDTE"),
        "tradable": False if notice.marks("SELL", "NREN") else None,
        **ratio_terms(ratio),
        **figures.cash("price", "subscription price", prices),
    }


def _distributed_ratio(
    figures: Figures, option: Option, exercises: list[Option], has_price: bool
) -> Ratio | None:
    handed_out = figures.delivery(option).additional or figures.notice.rights_ratio
    exchanges = {d.in_exchange or d.additional for offer in exercises for d in offer.deliveries}
    if handed_out and len(exchanges) == 1:
        return _through(handed_out, exchanges.pop())
    # Where each right buys one share, the distribution carries the ratio and its price.
    if handed_out and not exercises and has_price and handed_out.new != handed_out.old:
        return handed_out
    if handed_out:
        figures.doubts.append("the shares that a right buys are not known: see its exercise (EXRI)")
    return None


def _subscribed_ratio(figures: Figures, option: Option) -> Ratio | None:
    notice, delivery = figures.notice, figures.delivery(option)
    if figures.is_another(delivery.isin):
        figures.doubts.append(f"the rights buy another security, {delivery.isin}")
    exchange = delivery.in_exchange
    if exchange and notice.rights_ratio:
        return _through(notice.rights_ratio, exchange)
    if exchange and not delivery.additional:
        has_rights = notice.rights_isin or not all(map(figures.is_own, option.given_up))
        if not has_rights and exchange.new < exchange.old:
            return exchange
        figures.doubts.append("it gives new shares for rights, but not rights for shares held")
    return delivery.additional


def _through(handed_out: Ratio, exchange: Ratio | None) -> Ratio | None:
    return exchange and Ratio(handed_out.new * exchange.new, handed_out.old * exchange.old)
