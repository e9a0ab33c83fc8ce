"""ISO 20022 seev.031 and seev.039. Elements are found by name at any depth, since the schema
versions wrap the same values in different choices."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from attrs import evolve

from ledger.importers.messages.formats.fields import XML_GROUPS, XML_IGNORED, XML_READ, Kind
from ledger.importers.messages.formats.values import (
    Values,
    digest_of,
    label,
    real_reference,
    status_doubt,
)
from ledger.importers.messages.notice import (
    A_PERCENTAGE,
    NO_REFERENCE,
    NOT_KNOWN,
    NOT_PER_SHARE,
    Cash,
    Detail,
    Function,
    Message,
    Movement,
    Notice,
    Option,
    Value,
)

_STANDARDS = {"CorpActnNtfctn": "seev.031", "CorpActnCxlAdvc": "seev.039"}
_FUNCTIONS = {
    "NEWM": Function.new,
    "REPL": Function.replacement,
    "RMDR": Function.reminder,
    "WITH": Function.withdrawal,
    "PROC": Function.cancellation,
}
_OPTION, _SECURITIES, _CASH = "CorpActnOptnDtls", "SctiesMvmntDtls", "CshMvmntDtls"
_TRUE, _FALSE = ("true", "1"), ("false", "0")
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

    def notice(self) -> Notice:
        header, body = self._header, self._body
        general = _first(body, "CorpActnGnlInf")
        official = real_reference(_text(general, "OffclCorpActnEvtId"))
        sender = _first(header, "Fr")
        bic = _text(sender, ".//BICFI", ".//AnyBIC", ".//BIC")[:8]
        created = _text(header, "CreDt")
        is_notification = body.tag == "CorpActnNtfctn"
        notice = Notice(
            standard=_STANDARDS.get(body.tag) or label(body.tag),
            function=self._function(),
            page=self._values.page("PgNb", _text(body, "Pgntn/PgNb") or "1"),
            is_last_page=_text(body, "Pgntn/LastPgInd") not in _FALSE,
            sender=label(bic or " ".join(sender.itertext())),
            id=real_reference(_text(header, "BizMsgIdr") or _text(body, ".//NtfctnId")),
            follows=tuple(filter(None, [real_reference(_text(body, "PrvsNtfctnId/Id"))])),
            prepared=self._values.moment("CreDt", created) if created else None,
            reference=real_reference(_text(general, "CorpActnEvtId")) or official or NO_REFERENCE,
            official_reference=official,
            code=_words(_first(general, "EvtTp")),
            isin=_isin(general),
            name=label(_text(general, ".//Desc")),
            exchange=label(_text(general, ".//PlcOfListg//MktIdrCd")),
            rights_isin=_isin(_first(body, "IntrmdtScty")),
            details=tuple(self._details(body, _OPTION)) if is_notification else (),
            options=tuple(map(self._option, body.findall(_OPTION))),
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
        return _FUNCTIONS.get(code, Function.replacement)

    def _option(self, option: Element) -> Option:
        default = _text(option, ".//DfltOptnInd")
        if default not in ("", *_TRUE, *_FALSE):
            self._values.unreadable("DfltOptnInd", default)
        return Option(
            number=label(_text(option, "OptnNb")),
            code=_words(_first(option, "OptnTp")),
            is_default=default in _TRUE if default else None,
            isin=_isin(_first(option, "FinInstrmId", "SctyId")),
            details=tuple(self._details(option, _SECURITIES, _CASH)),
            movements=tuple(self._movement(n) for n in option if n.tag in (_SECURITIES, _CASH)),
        )

    def _movement(self, move: Element) -> Movement:
        direction = _text(move, "CdtDbtInd")
        if direction not in ("CRDT", "DBIT"):
            self._values.unreadable(f"CdtDbtInd in {move.tag}", direction)
        details = tuple(self._details(move))
        return Movement(move.tag == _CASH, direction == "DBIT", _isin(move), details)

    def _details(self, parent: Element, *read_apart: str) -> Iterator[Detail]:
        """The elements under `parent` that could bear on the terms."""
        waiting = [node for node in reversed(parent) if node.tag not in read_apart]
        while waiting:
            node = waiting.pop()
            if node.tag in XML_GROUPS or (node.tag in ("Cd", "EvtSts") and len(node)):
                waiting += reversed(node)
            elif node.tag not in XML_IGNORED:
                qualifier, kind = XML_READ.get(node.tag, (f"<{node.tag}>", Kind.code))
                yield Detail(
                    qualifier, self._value(kind, node), label(f"{node.tag} {_words(node)}")
                )

    def _value(self, kind: Kind, node: Element) -> Value:
        words = _words(node)
        match kind:
            case Kind.day:
                is_code = node.find(".//DtCd") is not None or re.fullmatch("[A-Z]{4}", words)
                return None if is_code else self._values.day(node.tag, words)
            case Kind.cash:
                return self._cash(node)
            case Kind.ratio if node.find(".//Qty1") is not None:
                return self._values.ratio(node.tag, _text(node, ".//Qty1"), _text(node, ".//Qty2"))
            case Kind.percentage if node.find("Rate") is not None:
                return self._values.number(node.tag, words)
        return words

    def _cash(self, node: Element) -> Cash:
        tags = {inner.tag for inner in node.iter()}
        if not tags.isdisjoint(("PctgPric", "Rate", "RateTpAndRate")):
            return A_PERCENTAGE
        is_for_shares = tags.isdisjoint(("AmtPricPerAmt", "FaceAmt", "AmtsdVal", "IndxPts"))
        if not is_for_shares or _text(node, ".//AmtPricTp") not in ("", "ACTU"):
            return NOT_PER_SHARE
        amount = _first(node, ".//PricVal", ".//Amt")
        if amount is _NOTHING:
            return NOT_KNOWN
        cash = Cash(
            self._values.number(node.tag, (amount.text or "").strip()),
            label(amount.get("Ccy", "")),
            _words(_first(node, ".//RateTp")),
            status_doubt(_words(_first(node, ".//RateSts"))),
        )
        if "FinInstrmQty" in tags:
            return self._values.cash_for_several(node.tag, cash, _text(node, ".//Unit"))
        return cash


def _first(parent: Element, *paths: str) -> Element:
    return next((node for path in paths for node in parent.iterfind(path)), _NOTHING)


def _text(parent: Element, *paths: str) -> str:
    return (_first(parent, *paths).text or "").strip()


def _words(node: Element) -> str:
    """All its text. A code of the sender's own is marked, so that it is never taken for ISO's."""
    own = "" if node.find(".//Prtry") is None else "Prtry"
    return label(" ".join([own, *node.itertext()]))


def _isin(parent: Element) -> str:
    """The ISIN; else whatever the message calls the security, for a person to see."""
    return label(_text(parent, ".//ISIN", ".//OthrId/Id"))
