"""Numbers, as people and spreadsheets spell them."""

import re
from decimal import Decimal
from typing import NamedTuple

from ledger.reading_options import DecimalMark
from rules.currencies import MINOR_UNITS

DECIMAL_MARKS: tuple[DecimalMark, ...] = (".", ",")

_ISO_CODES = (
    "AED ARS AUD BDT BGN BHD BRL CAD CHF CLP CNH CNY COP CYP CZK DKK EEK EGP EUR GBP HKD HRK HUF "
    "IDR ILS INR ISK JOD JPY KES KRW KWD KZT LKR LTL LVL MAD MTL MXN MYR NGN NOK NZD OMR PEN PHP "
    "PKR PLN QAR ROL RON RSD RUB SAR SEK SGD SIT SKK THB TRL TRY TWD UAH USD VND ZAR"
)
CURRENCIES = frozenset(_ISO_CODES.split())
"""The codes that are taken for a currency where they could also be a word or a ticker."""

_OTHER_ISO_CODES = (
    "AFN ALL AMD ANG AOA ATS AWG AZN BAM BBD BEF BIF BMD BND BOB BSD BTN BWP BYN BYR BZD CDF CLF "
    "CRC CUP CVE DEM DJF DOP DZD ERN ESP ETB FIM FJD FKP FRF GEL GHS GIP GMD GNF GRD GTQ GYD HNL "
    "HTG IEP IQD IRR ITL JMD KGS KHR KMF KPW KYD LAK LBP LRD LSL LUF LYD MDL MGA MKD MMK MNT MOP "
    "MRU MUR MVR MWK MZN NAD NIO NLG NPR PAB PGK PTE PYG RWF SBD SCR SDG SHP SLE SLL SOS SRD SSP "
    "STN SVC SYP SZL TJS TMT TND TOP TTD TZS UGX UYU UZS VEF VES VUV WST XAF XAG XAU XCD XCG XDR "
    "XOF XPD XPF XPT YER ZMW ZWG ZWL"
)
ALL_CURRENCIES = CURRENCIES | frozenset(_OTHER_ISO_CODES.split())
"""Those of ISO 4217, and the ones that the euro replaced."""
SOME_CURRENCY = "¤"
"""What a workbook's cell is in if its format shows the currency of whoever opens it."""

_SIGNS = {
    SOME_CURRENCY: " ".join(sorted(ALL_CURRENCIES)),
    "$": "USD CAD AUD NZD HKD SGD TWD MXN CLP COP ARS",
    "US$": "USD",
    "C$": "CAD",
    "A$": "AUD",
    "NZ$": "NZD",
    "HK$": "HKD",
    "S$": "SGD",
    "R$": "BRL",
    "€": "EUR",
    "£": "GBP",
    "p": "GBp GBX",
    "pence": "GBp GBX",
    "¥": "JPY CNY CNH",
    "₹": "INR",
    "Rs": "INR PKR LKR",
    "₩": "KRW",
    "₪": "ILS",
    "₺": "TRY",
    "zł": "PLN",
    "Kč": "CZK",
    "kr": "SEK NOK DKK ISK",
}
SIGNS = {code: [code] for code in (*sorted(CURRENCIES), *MINOR_UNITS)} | {
    sign: codes.split() for sign, codes in _SIGNS.items()
}
"""The currencies that each sign or code beside an amount can stand for."""

_UNIT = "|".join(map(re.escape, sorted([*SIGNS, "%"], key=len, reverse=True)))
_DRESSED = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_UNIT})? ?(?P<inner_sign>[-+]?)"
    rf"(?P<digits>[\d.,](?:[\d.,' ]*[\d.,])?)(?P<exponent>[eE][-+]?\d{{1,3}})? ?"
    rf"(?P<after>{_UNIT})?(?P<last_sign>-?)",
    re.ASCII,
)
_LOOKALIKES = str.maketrans(
    "\u2212\u2013\u2019\u00a0\u202f\u2009０１２３４５６７８９．，％", "--'   0123456789.,%"
)
# Thousands come in threes, or in India in twos above the first three.
_DIGITS = {
    mark: re.compile(
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<gap>[{other}' ])(\d{{3}}(?P=gap))*\d{{3}}"
        rf"|[1-9]\d?(,\d\d)+,\d{{3}}(?=\.|$))([{mark}](?P<places>\d*))?"
    )
    for mark, other in (".,", ",.")
}
_WHOLE = re.compile(r"\d{1,40}", re.ASCII)
_LONGEST = 100


class Figure(NamedTuple):
    number: Decimal
    unit: str = ""
    """A currency sign or code, or `%`. The number is as written: 25 for `25%`."""


def read_number(text: str, mark: DecimalMark) -> Figure | None:
    if _WHOLE.fullmatch(text.replace(mark, "", 1)):
        return Figure(Decimal(text.replace(mark, ".")))
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    dressed = len(text) <= _LONGEST and _DRESSED.fullmatch(text.translate(_LOOKALIKES))
    if not dressed or (dressed["before"] and dressed["after"]):
        return None
    sign = dressed["sign"] + dressed["inner_sign"] + dressed["last_sign"]
    digits = _DIGITS[mark].fullmatch(dressed["digits"])
    if not digits or len(sign) > 1 or not (digits["whole"] or digits["places"]):
        return None
    whole = re.sub(r"\D", "", digits["whole"])
    number = Decimal(f"{sign}{whole}.{digits['places'] or ''}{dressed['exponent'] or ''}")
    return Figure(number, dressed["before"] or dressed["after"] or "")


def number_readings(text: str) -> dict[DecimalMark, Decimal]:
    """The number that a text is under each decimal mark that can read it."""
    return {mark: figure.number for mark in DECIMAL_MARKS if (figure := read_number(text, mark))}
