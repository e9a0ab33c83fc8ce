"""The details that no event needs to interpret, and why the others hold an event.

A detail is named by its qualifier (`GRSS`) or by its qualifier and code (`OFFE/PART`).
"""

from collections import defaultdict
from collections.abc import Collection, Iterable

from ledger.importers.messages.notice import Detail

_LISTED = 4

OF_THE_EVENT = frozenset(
    name
    for names in ["XDTE EFFD ANOU UNCO WUCO LAPD", "DIVI ESTA OFFE RHDI SELL MQSO PTSC RTUN"]
    for name in names.split()
)
"""These are about the whole event, in whichever option they stand."""

HARMLESS = frozenset(
    name
    for names in [
        "XDTE EFFD ANOU UNCO WUCO INDC CINL DISF CHAN/NAME NSIS/NEIS NSIS/UKWN",
        "CAMV/MAND CAMV/CHOS",
        # Confirmed, even if it is not complete: the terms of the action are checked one by one.
        "PROC/COMP PROC/PREC PROC/CONF PROC/INCO PROC/ENTL ADDB/CAPA",
        "ESTA/APPD ESTA/PWAL ESTA/CLDE ESTA/WHOU",
        "DIVI/REGR DIVI/FINL DIVI/INTE",
        "OFFE/DISS OFFE/NDIS MQSO/ANYA MAEX/ANYA",
        # How holders instruct, and what becomes of trades that have not settled.
        "OPTF/BOIS OPTF/NOSE OPTF/PINS OPTF/QCAS OPTF/QREC OPTF/RGRS OPTF/RNET OPTF/SHAR OPTF/VVPR",
        "ADDB/ACLA ADDB/ATXF ADDB/CNTR ADDB/NAMC ADDB/NPLE ADDB/REAC ADDB/SCHM",
    ]
    for name in names.split()
)

_MEANINGS = {
    name: meaning
    for names, meaning in {
        "PROC/PREU PROC/COMU PROC/UCON": "its sender has not confirmed it",
        "ESTA/SUAP": "it is still subject to approval",
        "ESTA/UNAC": "enough holders have accepted, but other conditions are still open",
        "DIVI/REIN DIVI/SPRE": "the cash is reinvested, and may never leave the company or fund",
        "CAOP": "the option is of a type that this kind of event does not have",
        "LAPD": "it has a date on which it lapses",
        "CAMV/VOLU": "only holders who ask for it take part",
        "MQSO MAEX OFFE/FCFS": "the number of shares that are accepted is capped",
        "OFFE/PART OFFE/MINI PTSC": "the offer is for only part of the shares",
        "PROR PROD OPTF/PROR OPTF/OPLF OPTF/MAXC OPTF/MAXS": "the option may be scaled back",
        "SECMOVE/CRED ADEX NEWO": "holders receive shares as well",
        "ADSR": "subscribers receive further securities",
        "NSIS/EXIS": "the shares that are delivered already exist",
        "CASHMOVE/CRED GRSS NETT OFFR": "holders receive cash as well",
        "SECMOVE/DEBT": "holders give up shares",
        "CASHMOVE/DEBT": "holders pay cash",
        "PRPP": "holders pay for the shares",
        "TXAP": "it says how the proceeds are taxed",
    }.items()
    for name in names.split()
}


def reasons_to_hold(details: Iterable[Detail], interpreted: Collection[str]) -> list[str]:
    """A reason for each group of details that are neither harmless nor interpreted."""
    found: dict[str, dict[str, None]] = defaultdict(dict)
    for detail in details:
        names = (f"{detail.qualifier}/{detail.value}", detail.qualifier)
        if not any(name in HARMLESS or name in interpreted for name in names):
            meanings = (_MEANINGS[name] for name in names if name in _MEANINGS)
            meaning = next(meanings, "it has a field that Exdate does not interpret for this event")
            found[meaning][detail.written] = None
    return [meaning + _listed([*filter(None, fields)]) for meaning, fields in found.items()]


def _listed(fields: list[str]) -> str:
    more = f" and {len(fields) - _LISTED} more" if len(fields) > _LISTED else ""
    return f" ({', '.join(fields[:_LISTED])}{more})" if fields else ""
