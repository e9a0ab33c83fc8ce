"""What each kind of event means, in both standards and in old and new schema versions."""

import pytest
from attrs import evolve

from ledger.directory import Directory
from ledger.entries import Origin
from ledger.importers.messages import read_messages
from ledger.importers.messages.meaning.reading import read_notice
from rules.actions.wording import in_words
from rules.securities import Security
from tests.ledger.importers.messages.writing import (
    ACME,
    BOLT,
    CROWN,
    EX,
    RIGHTS,
    STRANGER,
    Event,
    Option,
    mt564,
    old_seev,
    seev,
)

DIRECTORY = Directory(
    [
        Security(id="ACME", currency="EUR", isin=ACME, exchange="XETR"),
        Security(id="BOLT", currency="EUR", isin=BOLT),
        Security(id="CROWN", currency="GBp", isin=CROWN),
    ]
)
EFFECTIVE = {"EFFD": "2024-03-06"}
STAY = Option("NOAC")
DIVIDEND = "ACME pays an ordinary dividend of EUR 2 a share"


def reading_of(text):
    [message] = read_messages(text, Origin("message", ""))
    return read_notice("EV1", message.notice, DIRECTORY)


def shares(isin=ACME, **terms):
    return Option("SECU", isin=isin, **terms)


def optional(code="CASH", **terms):
    return Option(code, default=False, **terms)


UNDERSTOOD = {
    "dividend": (Event(), DIVIDEND),
    "gross, not net": (Event(options=Option(gross="EUR 2", net="EUR 1.5")), DIVIDEND),
    "special": (Event(marks={"DIVI": "SPEC"}), "ACME pays a special dividend of EUR 2 a share"),
    "pounds for a stock in pence": (
        Event(isin=CROWN, options=Option(gross="GBP 0.125")),
        "CROWN pays an ordinary dividend of GBP 0.125 a share",
    ),
    "parts add up": (Event(options=Option(gross=("EUR 1.5 TXBL", "EUR 0.5 TXFR"))), DIVIDEND),
    "a total beside its parts": (Event(options=Option(gross=("EUR 2", "EUR 0.5 TXFR"))), DIVIDEND),
    "shares by default, counted as cash": (
        Event("DVOP", (shares(adex="1/37"), optional(gross="EUR 2"))),
        DIVIDEND,
    ),
    "reinvestment": (
        Event("DRIP", (optional(gross="EUR 2"), shares(gross="EUR 2", paid="EUR 95"))),
        DIVIDEND,
    ),
    "the default currency": (
        Event(options=(optional(gross="USD 2.2"), Option(gross="EUR 2"))),
        DIVIDEND,
    ),
    "the stock's currency if none is the default": (
        Event(options=(optional(gross="USD 2.2"), optional(gross="EUR 2"))),
        DIVIDEND,
    ),
    "split": (
        Event("SPLF", shares(newo="4/1", gives_up=ACME)),
        "ACME splits: each 1 share becomes 4",
    ),
    # 3 more for each 1 held make 4.
    "split as additional shares": (
        Event("SPLF", shares(adex="3/1")),
        "ACME splits: each 1 share becomes 4",
    ),
    "reverse split to a new ISIN": (
        Event("SPLR", shares(STRANGER, newo="1/7", gives_up=ACME), EFFECTIVE),
        "ACME splits: each 7 shares become 1",
    ),
    "bonus": (
        Event("BONU", shares(adex="1/10")),
        "ACME pays a dividend in shares, 1 more for each 10",
    ),
    # 10 become 11, which is 1 more.
    "bonus as new to old": (
        Event("BONU", shares(newo="11/10")),
        "ACME pays a dividend in shares, 1 more for each 10",
    ),
    "dividend in another stock": (
        Event("DVSE", shares(BOLT, adex="0.05/1")),
        "ACME pays a dividend in shares of BOLT, 0.05 more for each 1",
    ),
    "rights": (
        Event("RHTS", (optional("EXER", isin=ACME, adex="1/4", paid="EUR 60"), Option("LAPS"))),
        "ACME offers rights, 1 for each 4 held, at EUR 60",
    ),
    # 2 shares bring 1 right, and 5 rights buy 3 shares: 3 for each 10.
    "rights by way of their line": (
        Event(
            "RHTS",
            Option("EXER", isin=ACME, newo="3/5", gives_up=RIGHTS, paid="EUR 60"),
            rights_for_shares="1/2",
        ),
        "ACME offers rights, 3 for each 10 held, at EUR 60",
    ),
    "a distribution of rights with its price": (
        Event("RHDI", shares(RIGHTS, adex="1/12", paid="EUR 6.6"), marks={"RHDI": "EXRI"}),
        "ACME offers rights, 1 for each 12 held, at EUR 6.6",
    ),
    "spin-off": (
        Event("SOFF", shares(BOLT, adex="1/2", valued="EUR 60")),
        "ACME spins off BOLT, 1 for each 2 held, estimated at EUR 60 each",
    ),
    "capital distribution": (Event("CAPD"), "ACME returns capital of EUR 2 a share"),
    "capital decrease with a consolidation": (
        Event("DECR", Option("CASE", offered="EUR 10", isin=ACME, newo="9/10"), EFFECTIVE),
        "ACME returns capital of EUR 10 a share, and 10 become 9",
    ),
    "cash merger": (
        Event("MRGR", Option(offered="EUR 120", gives_up=ACME), EFFECTIVE),
        "ACME is taken over, for EUR 120 a share in cash",
    ),
    "a price for 100 shares": (
        Event("MRGR", Option(offered="EUR 12000 for 100"), EFFECTIVE),
        "ACME is taken over, for EUR 120 a share in cash",
    ),
    "mixed merger": (
        Event("MRGR", Option("CASE", offered="EUR 12", isin=BOLT, newo="1/2"), EFFECTIVE),
        "ACME is taken over by BOLT, for EUR 12 a share in cash, "
        "for 1 of the bidder's shares for each 2 held",
    ),
    "tender with an effective date": (
        Event("TEND", (optional(offered="EUR 120"), STAY), EFFECTIVE, participation="VOLU"),
        "ACME is taken over, for EUR 120 a share in cash",
    ),
    "issuer's tender": (
        Event("BIDS", (optional(offered="EUR 120"), STAY), sought="20", participation="VOLU"),
        "ACME buys back 0.2 of its shares at EUR 120",
    ),
    "delisting": (Event("DLST", (), EFFECTIVE, listed="XETR"), "ACME is delisted"),
}

DOUBTED = {
    "a merger in which holders pay": (
        Event("MRGR", shares(BOLT, newo="2/1", paid="EUR 20"), EFFECTIVE),
        "holders pay cash",
    ),
    "a bonus issue with a price": (
        Event("BONU", shares(adex="1/4", paid="EUR 20")),
        "holders pay for the shares",
    ),
    "no ex-date": (Event(dates={"RDTE": "2024-03-07"}), "lacks: ex-date"),
    "ex-date unknown": (Event(dates={"XDTE": "UKWN"}), "lacks: ex-date"),
    "unknown ex-date, known effective date": (
        Event("SPLF", shares(newo="2/1"), {"XDTE": "UKWN", **EFFECTIVE}),
        "lacks: ex-date",
    ),
    "impossible date": (Event(dates={"XDTE": "2024-02-30"}), "cannot be read"),
    "rate unknown": (Event(options=Option(gross="UKWN")), "not known yet"),
    "one part unknown": (Event(options=Option(gross=("EUR 1 TXBL", "UKWN"))), "not known yet"),
    "rate indicative": (Event(options=Option(gross="EUR 2 INDI")), "only indicative"),
    "rate in percent": (Event(options=Option(gross="5%")), "percentage"),
    "rate of nothing": (Event(options=Option(gross="EUR 0")), "is zero"),
    "two rates": (Event(options=Option(gross=("EUR 2", "EUR 3"))), "more than once"),
    "net only": (Event(options=Option(net="EUR 1.5")), "after tax only"),
    "unconfirmed": (Event(confirmed=False), "not confirmed"),
    "unknown security": (Event(isin=STRANGER), f"unknown security {STRANGER}"),
    "prose": (Event("OTHR", (), prose="TWO SHARES BECOME ONE"), "only in prose"),
    "shares with the dividend": (
        Event(options=Option("CASE", gross="EUR 2", isin=ACME, newo="9/10")),
        "shares as well",
    ),
    "split upside down": (Event("SPLF", shares(newo="1/4")), "lowers the number"),
    "reverse split upside down": (Event("SPLR", shares(newo="7/1")), "raises the number"),
    "split with cash": (Event("SPLR", shares(newo="1/2", gross="EUR 1")), "cash as well"),
    "ratio of nothing": (Event("SPLF", shares(newo="2/0")), "cannot be read"),
    "bonus that takes shares away": (Event("BONU", shares(newo="1/10")), "NEWO"),
    "rights without a price": (Event("RHTS", shares(adex="1/4")), "lacks: price"),
    "rights without their line's ratio": (
        Event("RHTS", Option("EXER", isin=ACME, newo="1/4", gives_up=RIGHTS, paid="EUR 60")),
        "not rights for shares held",
    ),
    "one right a share says nothing of the issue": (
        Event("RHDI", shares(RIGHTS, adex="1/1", paid="EUR 60")),
        "see its exercise",
    ),
    "unknown spin-off": (Event("SOFF", shares(STRANGER, adex="1/2")), "unknown security"),
    "merger only announced": (
        Event("MRGR", Option(offered="EUR 120"), {"ANOU": "2024-02-01"}),
        "neither an effective date",
    ),
    "merger subject to approval": (
        Event("MRGR", Option(offered="EUR 120"), EFFECTIVE, marks={"ESTA": "SUAP"}),
        "subject to approval",
    ),
    "merger without its shares' ratio": (
        Event("MRGR", Option("CASE", offered="EUR 12", isin=BOLT), EFFECTIVE),
        "ratio is not given",
    ),
    "merger without its cash": (
        Event("MRGR", Option("CASE", isin=BOLT, newo="1/2"), EFFECTIVE),
        "amount is not given",
    ),
    "cash or shares, and no default": (
        Event("TEND", (optional(offered="EUR 9"), optional("SECU", isin=BOLT, newo="1/2"), STAY)),
        "none is the default",
    ),
    "open tender": (
        Event("TEND", Option(offered="EUR 120"), EX, participation="VOLU"),
        "not said to be unconditional",
    ),
    "price in percent": (Event("TEND", Option(offered="101%"), EFFECTIVE), "percentage"),
    "buyback of an unknown part": (Event("BIDS", Option(offered="EUR 120")), "lacks: fraction"),
    "delisting elsewhere": (Event("DLST", (), EFFECTIVE, listed="XNYS"), "leaves XNYS"),
    "undated delisting": (Event("DLST", (), {"ANOU": "2024-02-01"}), "no effective date"),
}
every_standard = pytest.mark.parametrize("standard", [mt564, seev, old_seev])


@every_standard
@pytest.mark.parametrize("case", UNDERSTOOD)
def test_an_event_gives_its_action(standard, case):
    event, words = UNDERSTOOD[case]
    reading = reading_of(standard(event))
    assert (reading.word, reading.reasons) == ("complete", ())
    assert in_words(reading.terms) == f"{words}, ex-date 2024-03-06"


@every_standard
@pytest.mark.parametrize("case", DOUBTED)
def test_what_would_need_a_guess_is_not_complete(standard, case):
    event, reason = DOUBTED[case]
    reading = reading_of(standard(event))
    assert reading.word in ("incomplete", "unclear")
    assert reason in "; ".join(reading.reasons)


@every_standard
def test_an_unconditional_tender_is_timed_by_each_rulebook(standard):
    dates = {"ANOU": "2024-01-10", "WUCO": "2024-03-05"}
    event = Event("TEND", Option(offered="EUR 120"), dates, participation="VOLU", sought="90")
    assert in_words(reading_of(standard(event)).terms) == (
        "ACME is taken over, for EUR 120 a share in cash, announced 2024-03-05 (stake: 0.9)"
    )
    assert reading_of(standard(evolve(event, marks={"ESTA": "LAPS"}))).word == "withdrawn"


@every_standard
def test_franked_and_conduit_parts_become_fractions(standard):
    parts = ("AUD 0.6 FLFR", "AUD 0.1 CDFI", "AUD 0.3 UNFR")
    assert in_words(reading_of(standard(Event(options=Option(gross=parts)))).terms).endswith(
        "AUD 1 a share, ex-date 2024-03-06 (franking: 0.6; conduit_income: 0.1)"
    )
