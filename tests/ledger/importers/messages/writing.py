"""One description of an announcement, written out in either standard."""

from attrs import field, frozen

ACME, BOLT, CROWN = "DE000ACME008", "DE000BOLT001", "GB00CROWN006"
RIGHTS, STRANGER = "DE000ACMER05", "FR000OTHER04"
SECURITIES = f"""
    security,currency,isin,exchange
    ACME,EUR,{ACME},XETR
    BOLT,EUR,{BOLT},XETR
    CROWN,GBp,{CROWN},XLON
"""
EX = {"XDTE": "2024-03-06"}
_DATES = {
    "XDTE": "ExDvddDt",
    "EFFD": "FctvDt",
    "ANOU": "AnncmntDt",
    "WUCO": "WhlyUcondlDt",
    "UNCO": "UcondlDt",
    "RDTE": "RcrdDt",
}
_MARKS = {"DIVI": "DvddTp", "RHDI": "IntrmdtSctiesDstrbtnTp", "OFFE": "OfferTp", "ESTA": "EvtStag"}


@frozen
class Field:
    """Any other field: its line in MT564, and its path and text in ISO 20022."""

    line: str
    path: str
    text: str


@frozen
class Option:
    """Money is `EUR 2`, `EUR 2 TXBL` for a part, `EUR 2 INDI` if indicative, `5%` or `UKWN`."""

    code: str = "CASH"
    default: bool = True
    gross: tuple[str, ...] = field(default=(), converter=lambda g: (g,) if type(g) is str else g)
    net: str = ""
    offered: str = ""
    paid: str = ""
    isin: str = ""
    adex: str = ""
    newo: str = ""
    valued: str = ""
    gives_up: str = ""
    fields: tuple[Field, ...] = ()


@frozen
class Event:
    code: str = "DVCA"
    options: tuple[Option, ...] = field(
        default=Option(gross="EUR 2"), converter=lambda o: (o,) if type(o) is Option else o
    )
    dates: dict[str, str] = EX
    marks: dict[str, str] = field(factory=dict)
    isin: str = ACME
    reference: str = "EV1"
    official: str = ""
    sender: str = "CUSTDEFF"
    function: str = "NEWM"
    id: str = "M1"
    follows: str = ""
    prepared: str = "2024-02-01T09:00:00"
    confirmed: bool = True
    participation: str = "MAND"
    sought: str = ""
    rights_for_shares: str = ""
    listed: str = ""
    prose: str = ""
    fields: tuple[Field, ...] = ()
    rights_fields: tuple[Field, ...] = ()
    page: str = ""
    """Such as `1/MORE` or `2/LAST`."""


def mt564(event):
    lines = [
        *_block(
            "GENL",
            event.page and f":28E:{event.page}",
            f":20C::CORP//{event.reference}",
            f":20C::SEME//{event.id}",
            event.official and f":20C::COAF//{event.official}",
            f":23G:{event.function}",
            f":22F::CAEV//{event.code}",
            f":22F::CAMV//{event.participation}",
            event.prepared and f":98C::PREP//{_digits(event.prepared)}",
            f":25D::PROC//{'COMP' if event.confirmed else 'PREU'}",
            *_block("LINK", event.follows and f":20C::PREV//{event.follows}"),
        ),
        *_block(
            "USECU",
            f":35B:ISIN {event.isin}",
            *_block("FIA", event.listed and f":94B::PLIS//EXCH/{event.listed}"),
        ),
        *_block(
            "INTSEC",
            event.rights_for_shares and f":35B:ISIN {RIGHTS}",
            _mt_ratio("RTUN", event.rights_for_shares),
            *(field.line for field in event.rights_fields),
        ),
        *_block(
            "CADETL",
            *(
                f":98B::{name}//UKWN" if day == "UKWN" else f":98A::{name}//{_digits(day)}"
                for name, day in event.dates.items()
            ),
            event.sought and f":92A::PTSC//{_comma(event.sought)}",
            *(f":22F::{name}//{code}" for name, code in event.marks.items()),
            *(field.line for field in event.fields),
        ),
        *(line for n, option in enumerate(event.options, 1) for line in _mt_option(n, option)),
        *_block("ADDINFO", event.prose and f":70E::ADTX//{event.prose}"),
    ]
    header = f"{{1:F01{event.sender}AXXX0000000000}}{{2:I564DESKDEFFXXXXN}}{{4:"
    return "\r\n".join([header, *lines, "-}"])


def _mt_option(number, option):
    rates = [*(_mt_rate("GRSS", rate) for rate in option.gross), _mt_rate("NETT", option.net)]
    shares = [
        option.isin and f":35B:ISIN {option.isin}",
        _mt_price("INDC", option.valued),
        _mt_ratio("ADEX", option.adex),
        _mt_ratio("NEWO", option.newo),
    ]
    return _block(
        "CAOPTN",
        f":13A::CAON//{number:03}",
        f":22F::CAOP//{option.code}",
        f":17B::DFLT//{'Y' if option.default else 'N'}",
        *(field.line for field in option.fields),
        *_mt_move("SECMOVE", "DEBT", option.gives_up and f":35B:ISIN {option.gives_up}"),
        *_mt_move("SECMOVE", "CRED", *shares),
        *_mt_move("CASHMOVE", "CRED", *rates, _mt_price("OFFR", option.offered)),
        *_mt_move("CASHMOVE", "DEBT", _mt_price("PRPP", option.paid)),
    )


def _mt_move(name, direction, *lines):
    return _block(name, f":22H::CRDB//{direction}", *lines) if any(lines) else []


def _mt_rate(qualifier, money):
    match money.split():
        case []:
            return ""
        case ["UKWN"]:
            return f":92K::{qualifier}//UKWN"
        case [percentage]:
            return f":92A::{qualifier}//{_comma(percentage[:-1])}"
        case [currency, amount]:
            return f":92F::{qualifier}//{currency}{_comma(amount)}"
        case [currency, amount, "INDI"]:
            return f":92H::{qualifier}//{currency}{_comma(amount)}/INDI"
        case [currency, amount, part]:
            return f":92J::{qualifier}//{part}/{currency}{_comma(amount)}"


def _mt_price(qualifier, money):
    match money.split():
        case []:
            return ""
        case ["UKWN"]:
            return f":90E::{qualifier}//UKWN"
        case [percentage]:
            return f":90A::{qualifier}//PRCT/{_comma(percentage[:-1])}"
        case [currency, amount]:
            return f":90B::{qualifier}//ACTU/{currency}{_comma(amount)}"
        case [currency, amount, "for", units]:
            return f":90F::{qualifier}//ACTU/{currency}{_comma(amount)}/UNIT/{_comma(units)}"


def _mt_ratio(qualifier, ratio):
    return ratio and f":92D::{qualifier}//{'/'.join(map(_comma, ratio.split('/')))}"


def _block(name, *lines):
    return [f":16R:{name}", *filter(None, lines), f":16S:{name}"] if any(lines) else []


def _comma(number):
    return number.replace(".", ",") if "." in number else f"{number},"


def _digits(moment):
    return "".join(filter(str.isdigit, moment))


def seev(event, version=15):
    """Version 15 renamed the dividend rates; those before 10 wrap each date once more."""
    status = _x("EvtConfSts", "CONF" if event.confirmed else "UCON")
    security = _x("FinInstrmId/ISIN", event.isin)
    is_ending = event.function in ("WITH", "CANC")
    listing = _x("PlcOfListg/MktIdrCd", event.listed)
    general = _x(
        "CorpActnGnlInf",
        _x("CorpActnEvtId", event.reference),
        _x("OffclCorpActnEvtId", event.official),
        _x("EvtTp/Cd", event.code),
        _x("MndtryVlntryEvtTp/Cd", event.participation),
        security if is_ending else _x("UndrlygScty", security, listing),
    )
    if is_ending:
        why = _x("CxlRsnCd", "WITH" if event.function == "WITH" else "PROC")
        body = _x("CorpActnCxlAdvc", _x("CxlAdvcGnlInf", why, _x("PrcgSts", status)), general)
    else:
        page, _, more = event.page.partition("/")
        body = _x(
            "CorpActnNtfctn",
            page and _x("Pgntn", _x("PgNb", page), _x("LastPgInd", str(more != "MORE").lower())),
            _x("NtfctnGnlInf", _x("NtfctnTp", event.function), _x("PrcgSts/Cd", status)),
            _x("PrvsNtfctnId/Id", event.follows),
            general,
            *_xml_details(event, version),
            *(_xml_option(option, version) for option in event.options),
            _x("AddtlInf/AddtlTxt/AddtlInf", event.prose),
        )
    header = _x(
        "AppHdr",
        _x("Fr/FIId/FinInstnId/BICFI", f"{event.sender}XXX"),
        _x("BizMsgIdr", event.id),
        _x("CreDt", event.prepared and f"{event.prepared}Z"),
    )
    name = f"seev.{'039' if is_ending else '031'}.001.{version:02}"
    return f'{header}\n<Document xmlns="urn:iso:std:iso:20022:tech:xsd:{name}">{body}</Document>\n'


def _xml_details(event, version):
    dated = "Dt/Dt" if version < 10 else "Dt"
    yield _x(
        "IntrmdtScty",
        event.rights_for_shares and _x("SctyId/ISIN", RIGHTS),
        _xml_ratio("IntrmdtSctiesToUndrlygRatio", event.rights_for_shares),
        *(_x(field.path, field.text) for field in event.rights_fields),
    )
    dates = (
        _x(f"{_DATES[name]}/{'DtCd/Cd' if day == 'UKWN' else dated}", day)
        for name, day in event.dates.items()
    )
    yield _x(
        "CorpActnDtls",
        _x("DtDtls", *dates),
        _x("RateAndAmtDtls/PctgSght/Rate", event.sought),
        *(_x(f"{_MARKS[name]}/Cd", code) for name, code in event.marks.items()),
        *(_x(field.path, field.text) for field in event.fields),
    )


def _xml_option(option, version):
    kind = "Dvdd" if version < 15 else "Dstrbtn"
    rates = [_xml_rate(f"Grss{kind}Rate", rate) for rate in option.gross]
    return _x(
        "CorpActnOptnDtls",
        _x("OptnTp/Cd", option.code),
        _x("DfltPrcgOrStgInstr/DfltOptnInd", str(option.default).lower()),
        *(_x(field.path, field.text) for field in option.fields),
        _xml_move("SctiesMvmntDtls", "DBIT", _x("SctyDtls/FinInstrmId/ISIN", option.gives_up)),
        _xml_move(
            "SctiesMvmntDtls",
            "CRDT",
            _x("SctyDtls/FinInstrmId/ISIN", option.isin),
            _xml_ratio("RateDtls/AddtlQtyForExstgScties/QtyToQty", option.adex),
            _xml_ratio("RateDtls/NewToOd/QtyToQty", option.newo),
            _xml_price("IndctvOrMktPric/IndctvPric", option.valued),
        ),
        _xml_move(
            "CshMvmntDtls",
            "CRDT",
            _x("RateAndAmtDtls", *rates, _xml_rate(f"Net{kind}Rate", option.net)),
            _xml_price("GncCshPricRcvdPerPdct", option.offered),
        ),
        _xml_move("CshMvmntDtls", "DBIT", _xml_price("GncCshPricPdPerPdct", option.paid)),
    )


def _xml_move(name, direction, *parts):
    return _x(name, _x("CdtDbtInd", direction), *parts) if any(parts) else ""


def _xml_rate(name, money):
    match money.split():
        case []:
            return ""
        case ["UKWN"]:
            return _x(f"{name}/NotSpcfdRate", "UKWN")
        case [percentage]:
            return _x(f"{name}/Rate", percentage[:-1])
        case [currency, amount, *rest]:
            amount = f'<Amt Ccy="{currency}">{amount}</Amt>'
    if rest == ["INDI"]:
        return _x(f"{name}/AmtAndRateSts", amount, _x("RateSts", "INDI"))
    typed = rest and _x("RateTpAndAmtAndRateSts", _x("RateTp/Cd", *rest), amount)
    return _x(name, typed or amount)


def _xml_price(name, money):
    match money.split():
        case []:
            return ""
        case ["UKWN"]:
            price = _x("NotSpcfdPric", "UKWN")
        case [percentage]:
            price = _x("PctgPric", _x("PctgPricTp", "PRCT"), _x("PricVal", percentage[:-1]))
        case [currency, amount, *rest]:
            price = _x(
                "AmtPricPerFinInstrmQty" if rest else "AmtPric",
                _x("AmtPricTp", "ACTU"),
                f'<PricVal Ccy="{currency}">{amount}</PricVal>',
                _x("FinInstrmQty/Unit", *rest[1:]),
            )
    return _x(f"PricDtls/{name}", price)


def _xml_ratio(path, ratio):
    new, _, old = ratio.partition("/")
    return _x(path, _x("Qty1", new), _x("Qty2", old))


def _x(path, *content):
    """Nested elements around some content; nothing if there is none."""
    text = "".join(content)
    for name in reversed(path.split("/")) if text else ():
        text = f"<{name}>{text}</{name}>"
    return text


def old_seev(event):
    return seev(event, version=5)
