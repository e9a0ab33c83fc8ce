"""SWIFT MT564, in today's layout and in the older one that has rates outside the movements."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime

from attrs import evolve

from ledger.importers.messages.formats.fin import Block, Field, FinMessage, parse_fin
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

_FUNCTIONS = {
    "NEWM": Function.new,
    "REPL": Function.replacement,
    "REPE": Function.reminder,
    "RMDR": Function.reminder,
    "ADDB": Function.reminder,
    "WITH": Function.withdrawal,
    "CANC": Function.cancellation,
}
_DATES = ("XDTE", "EFFD", "ANOU", "UNCO", "WUCO")
_INDICATORS = ("DIVI", "RHDI", "OFFE", "ESTA", "SELL")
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
        self._general, self._security, self._details, self._rights = (
            self._only(name) for name in ("GENL", "USECU", "CADETL", "INTSEC")
        )
        self._options = [
            block
            for block in message.body.inner("CAOPTN")
            if block.text("22", "OSTA") not in ("CANC", "INTV")
        ]

    def notice(self) -> Notice:
        general, details, body = self._general, self._details, self._message.body
        official = real_reference(general.text("20", "COAF"))
        links = [field for link in general.inner("LINK") for field in link.find("20", "PREV")]
        places = [block.text("94", "PLIS") for block in self._security.inner("FIA")]
        sought = next(iter(details.find("92A", "PTSC")), None)
        notice = Notice(
            standard=f"MT{self._message.type or 564}",
            function=self._function(),
            sender=self._message.sender,
            id=real_reference(general.text("20", "SEME")),
            follows=tuple(filter(None, (real_reference(link.value) for link in links))),
            prepared=self._prepared(),
            reference=real_reference(general.text("20", "CORP")) or official or NO_REFERENCE,
            official_reference=official,
            code=label(" ".join(f"{f.scheme} {f.value}" for f in general.find("22", "CAEV"))),
            isin=_isin(self._security),
            name=label(_ISIN.sub("", self._security.text("35B"))),
            exchange=label("".join(places).partition("/")[2]),
            is_confirmed=general.text("25", "PROC") not in ("PREU", "COMU"),
            is_voluntary=general.text("22", "CAMV") == "VOLU",
            dates=self._dates(),
            indicators={q: frozenset(f.value for f in details.find("22", q)) for q in _INDICATORS},
            percent_sought=self._values.number(sought.name, sought.value) if sought else None,
            rights_isin=_isin(self._rights),
            rights_ratio=self._ratio(self._rights, "RTUN"),
            options=tuple(map(self._option, self._options or [Block("")])),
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
            return Function.replacement
        is_payment_advice = any(f.value == "CAPA" for f in self._details.find("22", "ADDB"))
        if function is Function.cancellation:
            return Function.other if is_payment_advice else function
        is_later_page = self._general.text("28E").partition("/")[0].lstrip("0") not in ("", "1")
        is_aside = (is_payment_advice or is_later_page) and function is not Function.withdrawal
        return Function.reminder if is_aside else function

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

    def _dates(self) -> dict[str, frozenset[date | None]]:
        found: dict[str, set[date | None]] = defaultdict(set)
        for block in (self._details, *self._options):
            for field in block.find("98", *_DATES):
                moment = None if field.tag == "98B" else self._moment(field)
                found[field.qualifier].add(
                    moment.date() if isinstance(moment, datetime) else moment
                )
        return {qualifier: frozenset(days) for qualifier, days in found.items()}

    def _option(self, option: Block) -> Option:
        moves = option.inner("CASHMOVE", "SECMOVE")
        credits = [move for move in moves if move.text("22", "CRDB") != "DEBT"]
        debits = [move for move in option.inner("SECMOVE") if move not in credits]
        currency = option.text("11", "OPTN")

        def stated(movements: list[Block], number: str, *qualifiers: str) -> tuple[Cash, ...]:
            def within(*blocks: Block) -> list[Cash]:
                fields = [field for block in blocks for field in block.find(number, *qualifiers)]
                return [self._cash(field, currency) for field in fields]

            own = stated_once(within(*movements), within(option))
            return own or tuple(within(self._details))

        return Option(
            code=label(option.text("22", "CAOP")),
            is_default=option.text("17", "DFLT") == "Y",
            gross=stated(credits, "92", "GRSS"),
            net=stated(credits, "92", "NETT"),
            received=stated([*credits, *debits], "90", "OFFR"),
            paid=stated(moves, "90", "PRPP", "SUPR", "EXER"),
            deliveries=tuple(self._deliveries(option, debits)),
            given_up=tuple(map(_isin, debits)),
            takes_cash=len(credits) + len(debits) < len(moves),
        )

    def _deliveries(self, option: Block, debits: list[Block]) -> Iterator[Delivery]:
        credits = [move for move in option.inner("SECMOVE") if move not in debits]
        # A ratio outside the movement can only be about the option's one delivery.
        around = [] if len(credits) > 1 else [option, *debits]
        if len(credits) < 2 and option.text("22", "CAOP") not in ("CASH", "NOAC", "LAPS", "SLLE"):
            around.append(self._details)
        for move in credits or [Block("")]:
            places = [move, *around]
            additional, in_exchange = (
                next(filter(None, (self._ratio(block, qualifier) for block in places)), None)
                for qualifier in ("ADEX", "NEWO")
            )
            if credits or additional or in_exchange:
                valuation = [self._cash(field, "") for field in move.find("90B", "INDC", "MRKT")]
                yield Delivery(
                    isin=_isin(move if move.find("35B") else option),
                    additional=additional,
                    in_exchange=in_exchange,
                    valuation=tuple(valuation),
                )

    def _ratio(self, block: Block, qualifier: str) -> Ratio | None:
        fields = block.find("92D", qualifier)
        if len({field.value for field in fields}) > 1:
            self._values.faults.append(f"it gives {qualifier} twice in one block")
        for field in fields:
            new, _, old = field.value.partition("/")
            return self._values.ratio(field.name, new, old)
        return None

    def _cash(self, field: Field, option_currency: str) -> Cash:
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
            found.get("currency") or label(option_currency),
            found.get("part", ""),
            INDICATIVE if found.get("status") == "INDI" else "",
        )
        if "units" in found:
            return self._values.cash_for_several(field.name, cash, found["units"])
        return cash


def _isin(block: Block) -> str:
    """The block's ISIN; else the start of whatever it calls the security, for a person to see."""
    identification = block.text("35B")
    match = _ISIN.match(identification)
    return match[1] if match else label(identification.partition("\n")[0])
