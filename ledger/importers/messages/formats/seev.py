"""ISO 20022 seev.031 and seev.039. Elements are found by name at any depth, since the schema
versions wrap the same values in different choices."""

import re
from collections.abc import Iterator
from datetime import date
from xml.etree.ElementTree import Element

from attrs import evolve

from ledger.importers.messages.formats.values import (
    Values,
    digest_of,
    label,
    real_reference,
    stated_once,
)
from ledger.importers.messages.notice import (
    A_PERCENTAGE,
    INDICATIVE,
    NO_REFERENCE,
    NOT_KNOWN,
    NOT_PER_SHARE,
    Cash,
    Delivery,
    Function,
    Message,
    Notice,
    Option,
    Ratio,
)

_STANDARDS = {"CorpActnNtfctn": "seev.031", "CorpActnCxlAdvc": "seev.039"}
_FUNCTIONS = {
    "NEWM": Function.new,
    "REPL": Function.replacement,
    "RMDR": Function.reminder,
    "WITH": Function.withdrawal,
    "PROC": Function.cancellation,
}
_DATES = {
    "XDTE": "ExDvddDt",
    "EFFD": "FctvDt",
    "ANOU": "AnncmntDt",
    "UNCO": "UcondlDt",
    "WUCO": "WhlyUcondlDt",
}
_INDICATORS = {
    "DIVI": "DvddTp",
    "RHDI": "IntrmdtSctiesDstrbtnTp",
    "OFFE": "OfferTp",
    "ESTA": "EvtStag",
    "SELL": "RnncblEntitlmntStsTp",
}
_GROSS = ("GrssDvddRate", "GrssDstrbtnRate")
_NET = ("NetDvddRate", "NetDstrbtnRate")
_PAID = ("GncCshPricPdPerPdct", "SbcptPric", "ExrcPric")
_NOTHING = Element("")


def read_seev(header: Element | None, body: Element, text: str) -> Message:
    """A message's business header and its body, both without namespaces."""
    notice = _Reader(_NOTHING if header is None else header, body).notice()
    content = [(node.tag, node.get("Ccy"), *(node.text or "").split()) for node in body.iter()]
    return Message(notice, text, digest_of([notice.sender, notice.id, *content]))


class _Reader:
    def __init__(self, header: Element, body: Element) -> None:
        self._header, self._body = header, body
        self._values = Values(".")
        self._general = _first(body, "CorpActnGnlInf")
        self._details = _first(body, "CorpActnDtls")
        self._options = [
            option
            for option in body.findall("CorpActnOptnDtls")
            if _text(option, "OptnAvlbtySts/Cd") not in ("CANC", "INTV")
        ]

    def notice(self) -> Notice:
        header, body, general, details = self._header, self._body, self._general, self._details
        official = real_reference(_text(general, "OffclCorpActnEvtId"))
        sender = _first(header, "Fr")
        bic = _text(sender, ".//BICFI", ".//AnyBIC", ".//BIC")[:8]
        created = _text(header, "CreDt")
        sought = _text(details, ".//PctgSght/Rate")
        rights = _first(body, "IntrmdtScty")
        notice = Notice(
            standard=_STANDARDS.get(body.tag) or label(body.tag),
            function=self._function(),
            sender=label(bic or " ".join(sender.itertext())),
            id=real_reference(_text(header, "BizMsgIdr") or _text(body, ".//NtfctnId")),
            follows=tuple(filter(None, [real_reference(_text(body, "PrvsNtfctnId/Id"))])),
            prepared=self._values.moment("CreDt", created) if created else None,
            reference=real_reference(_text(general, "CorpActnEvtId")) or official or NO_REFERENCE,
            official_reference=official,
            code=label(" ".join(_first(general, "EvtTp").itertext())),
            isin=_isin(general),
            name=label(_text(general, ".//Desc")),
            exchange=label(_text(general, ".//PlcOfListg//MktIdrCd")),
            is_confirmed=_text(body, ".//EvtConfSts") != "UCON",
            is_voluntary=_text(general, "MndtryVlntryEvtTp/Cd") == "VOLU",
            dates={qualifier: self._dates(name) for qualifier, name in _DATES.items()},
            indicators={
                qualifier: frozenset(_text(node, "Cd") for node in details.findall(name))
                for qualifier, name in _INDICATORS.items()
            },
            percent_sought=self._values.number("PctgSght", sought) if sought else None,
            rights_isin=_isin(rights),
            rights_ratio=self._ratio("IntrmdtSctiesToUndrlygRatio", rights),
            options=tuple(map(self._option, self._options or [_NOTHING])),
            has_prose=body.find(".//AddtlInf") is not None,
        )
        return evolve(notice, faults=tuple(self._values.faults))

    def _function(self) -> Function:
        if self._body.tag not in _STANDARDS:
            return Function.other
        is_cancellation = _STANDARDS[self._body.tag] == "seev.039"
        name = "CxlRsnCd" if is_cancellation else "NtfctnTp"
        code = _text(self._body, f".//{name}")
        if code not in _FUNCTIONS:
            self._values.unreadable(name, code)
            return Function.replacement
        is_later_page = _text(self._body, "Pgntn/PgNb").lstrip("0") not in ("", "1")
        return Function.reminder if is_later_page and not is_cancellation else _FUNCTIONS[code]

    def _dates(self, name: str) -> frozenset[date | None]:
        days: set[date | None] = set()
        for node in _within([self._details, *self._options], name):
            text = "".join(node.itertext()).strip()
            is_code = node.find(".//DtCd") is not None or re.fullmatch("[A-Z]{4}", text)
            days.add(None if is_code else self._values.day(name, text))
        return frozenset(days)

    def _option(self, option: Element) -> Option:
        securities = option.findall("SctiesMvmntDtls")
        moves = [*option.findall("CshMvmntDtls"), *securities]
        credits = [move for move in moves if _text(move, "CdtDbtInd") != "DBIT"]
        debits = [move for move in securities if move not in credits]
        own = [node for node in option if node not in moves]
        delivered = [move for move in securities if move in credits]

        def stated(movements: list[Element], *names: str) -> tuple[Cash, ...]:
            in_movements, in_option, in_event = (
                [self._cash(node) for node in _within(places, *names)]
                for places in (movements, own, [self._details])
            )
            return stated_once(in_movements, in_option) or tuple(in_event)

        # A ratio outside the movement can only be about the option's one delivery.
        around = [] if len(delivered) > 1 else [*own, *debits]
        deliveries = [self._delivery(move, option, around) for move in delivered or [_NOTHING]]
        return Option(
            code=label(_text(option, "OptnTp/Cd")),
            is_default=_text(option, ".//DfltOptnInd") in ("true", "1"),
            gross=stated(credits, *_GROSS),
            net=stated(credits, *_NET),
            received=stated([*credits, *debits], "GncCshPricRcvdPerPdct"),
            paid=stated(moves, *_PAID),
            deliveries=tuple(d for d in deliveries if delivered or d.additional or d.in_exchange),
            given_up=tuple(map(_isin, debits)),
            takes_cash=len(credits) + len(debits) < len(moves),
        )

    def _delivery(self, move: Element, option: Element, around: list[Element]) -> Delivery:
        prices = _within([move], "IndctvPric", "MktPric")
        return Delivery(
            isin=_isin(move) or _isin(_first(option, "FinInstrmId", "SctyId")),
            additional=self._ratio("AddtlQtyForExstgScties", move, *around),
            in_exchange=self._ratio("NewToOd", move, *around),
            valuation=tuple(map(self._cash, prices)),
        )

    def _ratio(self, name: str, *places: Element) -> Ratio | None:
        for node in _within(list(places), name):
            if node.find(".//Qty1") is not None:
                return self._values.ratio(name, _text(node, ".//Qty1"), _text(node, ".//Qty2"))
        return None

    def _cash(self, node: Element) -> Cash:
        tags = {inner.tag for inner in node.iter()}
        if not tags.isdisjoint(("PctgPric", "Rate", "RateTpAndRate")):
            return A_PERCENTAGE
        if "AmtPricPerAmt" in tags or _text(node, ".//AmtPricTp") not in ("", "ACTU"):
            return NOT_PER_SHARE
        amount = _first(node, ".//PricVal", ".//Amt")
        if amount is _NOTHING:
            return NOT_KNOWN
        cash = Cash(
            self._values.number(node.tag, (amount.text or "").strip()),
            label(amount.get("Ccy", "")),
            label(_text(node, ".//RateTp/Cd", ".//RateTp//Id")),
            INDICATIVE if _text(node, ".//RateSts/Cd", ".//RateSts") == "INDI" else "",
        )
        if "FinInstrmQty" in tags:
            return self._values.cash_for_several(node.tag, cash, _text(node, ".//Unit"))
        return cash


def _within(places: list[Element], *names: str) -> Iterator[Element]:
    return (node for place in places for node in place.iter() if node.tag in names)


def _first(parent: Element, *paths: str) -> Element:
    return next((node for path in paths for node in parent.iterfind(path)), _NOTHING)


def _text(parent: Element, *paths: str) -> str:
    return (_first(parent, *paths).text or "").strip()


def _isin(parent: Element) -> str:
    """The ISIN; else whatever the message calls the security, for a person to see."""
    return label(_text(parent, ".//ISIN", ".//OthrId/Id"))
