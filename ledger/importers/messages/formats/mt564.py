"""SWIFT MT564, in today's layout and in the older one that has rates outside the movements."""

import re
from collections.abc import Iterator
from datetime import date, datetime

from attrs import evolve

from ledger.importers.messages.formats.fields import MT_IGNORED, MT_IGNORED_TAGS, MT_READ, Kind
from ledger.importers.messages.formats.fin import Block, Field, FinMessage, parse_fin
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

_FUNCTIONS = {
    "NEWM": Function.new,
    "REPL": Function.replacement,
    "REPE": Function.reminder,
    "RMDR": Function.reminder,
    "ADDB": Function.reminder,
    "WITH": Function.withdrawal,
    "CANC": Function.cancellation,
}
_INNER_BLOCKS = {
    "": ("GENL", "USECU", "INTSEC", "CADETL", "CAOPTN", "ADDINFO"),
    "GENL": ("LINK",),
    "USECU": ("FIA", "ACCTINFO"),
    "CAOPTN": ("SECMOVE", "CASHMOVE"),
    "SECMOVE": ("FIA",),
}
_OWN_TAGS = ("23G", "28E", "35B")
_ADVICE = (Detail("PROC", "ENTL"), *(Detail("ADDB", c) for c in ("CAPA", "CLAI", "REVR", "TAXR")))
_ISIN = re.compile(r"ISIN +([A-Z0-9]{12})\b")
_MOMENT = re.compile(r"(\d{8})(?:(\d{6})(?:,\d+)?(?:/(N?)(\d\d(?:\d\d)?))?)?", re.ASCII)
_RATES = {
    "92F": r"(?P<currency>[A-Za-z]{3})(?P<amount>[^/]+)",
    "92H": r"(?P<currency>[A-Za-z]{3})(?P<amount>[^/]+)/(?P<status>\w{4})",
    "92J": r"(?P<part>\w{4})/(?P<currency>[A-Za-z]{3})(?P<amount>[^/]+)(/(?P<status>\w{4}))?",
    "92A": r"(?P<amount>[^/]+)",
    "92E": r"(?P<part>\w{4})/(?P<amount>[^/]+)(/(?P<status>\w{4}))?",
    "90B": r"(?P<basis>\w{4})/(?P<currency>[A-Za-z]{3})(?P<amount>[^/]+)",
    "90F": r"(?P<basis>\w{4})/(?P<currency>[A-Za-z]{3})(?P<amount>[^/]+)/UNIT/(?P<units>[^/]+)",
}
_NO_AMOUNT = {"92K": NOT_KNOWN, "90E": NOT_KNOWN, "90A": A_PERCENTAGE}


def read_mt564(text: str) -> Message:
    message = parse_fin(text)
    # The function's second half only marks a copy or a duplicate.
    content = [(f.tag, f.value[:4]) if f.tag == "23G" else f for f in message.body.everywhere()]
    digest = digest_of([message.sender, *message.faults, *map(_spelled, content)])
    return Message(_Reader(message).notice(), text, digest)


def _spelled(field: Field | tuple[str, str]) -> tuple[str, ...]:
    if isinstance(field, Field):
        return field.tag, field.qualifier, field.scheme, *field.value.split()
    return field


class _Reader:
    def __init__(self, message: FinMessage) -> None:
        self._message = message
        self._values = Values(",")
        self._general, self._security, self._event, self._rights = (
            self._only(name) for name in ("GENL", "USECU", "CADETL", "INTSEC")
        )

    def notice(self) -> Notice:
        general, body = self._general, self._message.body
        official = real_reference(general.text("20", "COAF"))
        links = [field for link in general.inner("LINK") for field in link.find("20", "PREV")]
        places = [block.text("94", "PLIS") for block in self._security.inner("FIA")]
        page, _, continuation = (general.text("28E") or "1").partition("/")
        blocks = (body, general, self._security, self._rights, self._event, *body.inner("ADDINFO"))
        details = tuple(detail for block in blocks for detail in self._details(block))
        notice = Notice(
            standard=f"MT{self._message.type or 564}",
            function=self._function(),
            is_advice=general.text("23G")[:4] == "ADDB" or any(d in _ADVICE for d in details),
            page=self._values.page(":28E:", page),
            is_last_page=continuation != "MORE",
            sender=self._message.sender,
            id=real_reference(general.text("20", "SEME")),
            follows=tuple(filter(None, (real_reference(link.value) for link in links))),
            prepared=self._prepared(),
            reference=real_reference(general.text("20", "CORP")) or official or NO_REFERENCE,
            official_reference=official,
            code=_codes(general, "CAEV"),
            isin=_isin(self._security),
            name=label(_ISIN.sub("", self._security.text("35B"))),
            exchange=label("".join(places).partition("/")[2]),
            rights_isin=_isin(self._rights),
            details=details,
            options=tuple(map(self._option, body.inner("CAOPTN"))),
            has_prose=any(field.tag == "70E" for field in body.everywhere()),
        )
        return evolve(notice, faults=(*self._message.faults, *self._values.faults))

    def _only(self, name: str) -> Block:
        blocks = self._message.body.inner(name)
        if len(blocks) > 1:
            self._values.faults.append(f"it has more than one {name} block")
        return blocks[0] if blocks else Block(name)

    def _function(self) -> Function:
        if self._message.type not in ("", "564"):
            return Function.other
        code = self._general.text("23G")
        function = _FUNCTIONS.get(code[:4])
        if function is None:
            self._values.unreadable("its function, :23G:,", code)
        return function or Function.replacement

    def _prepared(self) -> datetime | date | None:
        for field in self._general.find("98", "PREP"):
            return self._moment(field)
        return self._values.moment("its header", self._message.sent) if self._message.sent else None

    def _moment(self, field: Field) -> datetime | date | None:
        match = _MOMENT.fullmatch(field.value)
        if match is None:
            self._values.unreadable(field.name, field.value)
            return None
        day, time, west, offset = match.groups()
        zone = f"{'-' if west else '+'}{offset}" if offset else ""
        return self._values.moment(field.name, f"{day}T{time}{zone}" if time else day)

    def _option(self, option: Block) -> Option:
        default = " and ".join(dict.fromkeys(field.value for field in option.find("17", "DFLT")))
        if default not in ("", "Y", "N"):
            self._values.unreadable(":17B::DFLT", default)
        return Option(
            number=label(option.text("13", "CAON")),
            code=_codes(option, "CAOP"),
            is_default=default == "Y" if default else None,
            isin=_isin(option),
            currency=label(option.text("11", "OPTN")),
            details=tuple(self._details(option)),
            movements=tuple(map(self._movement, option.inner("SECMOVE", "CASHMOVE"))),
        )

    def _movement(self, move: Block) -> Movement:
        direction = _codes(move, "CRDB")
        if direction not in ("CRED", "DEBT"):
            self._values.unreadable(f":22H::CRDB in {move.name}", direction)
        details = tuple(self._details(move))
        return Movement(move.name == "CASHMOVE", direction == "DEBT", _isin(move), details)

    def _details(self, block: Block) -> Iterator[Detail]:
        """A block's own fields that could bear on the terms, and blocks that do not belong."""
        if len({field.value for field in block.find("35B")}) > 1:
            self._values.faults.append(f"it names two securities in one {block.name} block")
        for field in block.fields:
            key = field.tag[:2], field.qualifier
            written = label(f"{field.name}/{field.scheme}/{field.value}")
            if key in MT_READ:
                qualifier, kind = MT_READ[key]
                yield Detail(qualifier, self._value(kind, field), written)
            elif not (key in MT_IGNORED or key[0] in MT_IGNORED_TAGS or field.tag in _OWN_TAGS):
                yield Detail(field.name, label(field.value), written)
        for inner in block.blocks:
            if inner.name not in _INNER_BLOCKS.get(block.name, ()):
                yield Detail(":16R:", label(inner.name), label(f":16R:{inner.name}"))

    def _value(self, kind: Kind, field: Field) -> Value:
        match kind, field.tag:
            case Kind.day, "98B":
                return None
            case Kind.day, _:
                moment = self._moment(field)
                return moment.date() if isinstance(moment, datetime) else moment
            case Kind.cash, _:
                return self._cash(field)
            case Kind.ratio, "92D":
                new, _, old = field.value.partition("/")
                return self._values.ratio(field.name, new, old)
            case Kind.percentage, "92A":
                return self._values.number(field.name, field.value)
        return _code(field)

    def _cash(self, field: Field) -> Cash:
        if field.tag not in _RATES:
            return _NO_AMOUNT.get(field.tag, NOT_PER_SHARE)
        match = re.fullmatch(_RATES[field.tag], field.value)
        if match is None:
            self._values.unreadable(field.name, field.value)
            return NOT_KNOWN
        found = match.groupdict("")
        if found.get("basis", "ACTU") != "ACTU":
            return NOT_PER_SHARE
        cash = Cash(
            self._values.number(field.name, found["amount"]),
            found.get("currency", ""),
            label(f"{field.scheme} {found.get('part', '')}"),
            status_doubt(found.get("status", "")),
        )
        if "units" in found:
            return self._values.cash_for_several(field.name, cash, found["units"])
        return cash


def _code(field: Field) -> str:
    """A code of the sender's own comes with its scheme, so that it is never taken for ISO's."""
    return label(f"{field.scheme} {field.value}")


def _codes(block: Block, qualifier: str) -> str:
    return label(" ".join(map(_code, block.find("22", qualifier))))


def _isin(block: Block) -> str:
    """The block's ISIN; else the start of whatever it calls the security, for a person to see."""
    identification = block.text("35B")
    match = _ISIN.match(identification)
    return match[1] if match else label(identification.partition("\n")[0])
