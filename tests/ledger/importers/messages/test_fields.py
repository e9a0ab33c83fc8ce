"""A field that could change an event's meaning is interpreted, or holds the event."""

import pytest
from attrs import evolve

from rules.actions.wording import in_words
from tests.ledger.importers.messages.test_meaning import (
    EFFECTIVE,
    STAY,
    UNDERSTOOD,
    every_standard,
    optional,
    reading_of,
    shares,
)
from tests.ledger.importers.messages.writing import (
    ACME,
    BOLT,
    STRANGER,
    Event,
    Field,
    Option,
    mt564,
    seev,
)

CAP = Field(":36B::MQSO//UNIT/5000,", "SctiesQty/MaxQty/Unit", "5000")
MINIMUM = Field(":36B::QTSO//UNIT/5000,", "SctiesQty/MinQtySght/Unit", "5000")
PARTIAL = Field(":22F::OFFE//PART", "OfferTp/Cd", "PART")
PRORATED = Field(":22F::OPTF//PROR", "OptnFeatrs/Cd", "PROR")
WITHDRAWN = Field(":22F::OSTA//CANC", "OptnAvlbtySts/Cd", "CANC")
NOT_FOR_SALE = Field(":22F::SELL//NREN", "RnncblEntitlmntStsTp/Cd", "NREN")
NOVEL = Field(":92A::ZZZZ//5,", "RateAndAmtDtls/Zzzz/Rate", "5")
RIGHTS_ISSUE = UNDERSTOOD["rights"][0]


def tender(*in_option, dates=EFFECTIVE, **more):
    offer = optional(offered="EUR 120", gives_up=ACME, fields=in_option)
    return Event("TEND", (offer, STAY), dates, participation="VOLU", **more)


HELD = {
    "a cap on the shares": (tender(fields=(CAP,)), "is capped"),
    "a cap beside a percentage": (tender(fields=(CAP,), sought="100"), "is capped"),
    "proration": (tender(PRORATED), "scaled back"),
    "a partial offer": (tender(fields=(PARTIAL,)), "only part of the shares"),
    "a partial offer, in its option": (tender(PARTIAL), "only part of the shares"),
    "a minimum acceptance": (tender(fields=(MINIMUM,)), "not said to be unconditional"),
    "an offer that is still open": (tender(marks={"ESTA": "PWAL"}), "not said to be unconditional"),
    "enough acceptances only": (
        tender(dates={"UNCO": "2024-03-05"}, marks={"ESTA": "UNAC"}),
        "other conditions are still open",
    ),
    "a default without terms": (
        Event("MRGR", (Option("SECU"), optional(offered="EUR 120")), EFFECTIVE),
        "ratio is not given",
    ),
    "an option that is not the default": (
        Event("MRGR", optional(offered="EUR 120"), EFFECTIVE),
        "default option is not given",
    ),
    "a default that is no longer offered": (
        Event(
            "MRGR",
            (shares(BOLT, newo="1/2", fields=(WITHDRAWN,)), optional(offered="EUR 120")),
            EFFECTIVE,
        ),
        "no longer offered",
    ),
    "a merger in which holders keep their shares": (
        Event("MRGR", shares(BOLT, adex="1/2"), EFFECTIVE),
        "nothing says that holders give up",
    ),
    "two defaults": (Event(options=(Option(gross="EUR 2"), shares(adex="1/10"))), "may get both"),
    "a called share": (Event("MCAL", Option(offered="EUR 25"), EFFECTIVE), "needs a person"),
    "an accumulating fund": (Event(marks={"DIVI": "REIN"}), "is reinvested"),
    "a rate given twice": (Event(options=Option(gross=("EUR 2 TXBL",) * 2)), "more than once"),
    "parts that overlap": (
        Event(options=Option(gross=("EUR 2 TXBL", "EUR 2 INCO"))),
        "more than once",
    ),
    "a part that is no dividend": (
        Event(options=Option(gross=("EUR 1 INCO", "EUR 1 CAPO"))),
        "does not interpret for this event: CAPO",
    ),
    "a code of the sender's own": (
        Event(fields=(Field(":22F::DIVI/BANK/REGR", "DvddTp/Prtry/Id", "REGR"),)),
        "does not interpret",
    ),
}


@every_standard
@pytest.mark.parametrize("case", HELD)
def test_what_could_change_the_meaning_holds_the_event(standard, case):
    event, reason = HELD[case]
    reading = reading_of(standard(event))
    assert reading.word == "incomplete"
    assert reason in "; ".join(reading.reasons)


@pytest.mark.parametrize("standard", [mt564, seev])
@pytest.mark.parametrize("case", UNDERSTOOD)
def test_an_unknown_field_holds_any_event_and_is_named(standard, case):
    event = UNDERSTOOD[case][0]
    in_options = tuple(evolve(option, fields=(NOVEL,)) for option in event.options)
    for changed in [evolve(event, fields=(NOVEL,)), evolve(event, options=in_options)]:
        if changed != event:
            assert "zzzz" in "; ".join(reading_of(standard(changed)).reasons).lower()


@every_standard
@pytest.mark.parametrize("case", UNDERSTOOD)
def test_a_custodian_s_routine_fields_change_nothing(standard, case):
    routine = (
        Field(":98A::PAYD//20240311", "DtDtls/PmtDt/Dt", "2024-03-11"),
        Field(":17B::CERT//N", "CertfctnBrkdwnInd", "false"),
        Field(":22F::DITY//FINL", "OcrncTp/Cd", "FINL"),
        Field(":22F::ADDB//ACLA", "AddtlBizPrcInd/Cd", "ACLA"),
    )
    event = UNDERSTOOD[case][0]
    assert reading_of(standard(evolve(event, fields=routine))) == reading_of(standard(event))


@every_standard
def test_a_rights_issue_stays_in_force_when_its_subscription_opens(standard):
    assert reading_of(standard(evolve(RIGHTS_ISSUE, marks={"ESTA": "PWAL"}))).word == "complete"


@every_standard
@pytest.mark.parametrize("place", ["fields", "rights_fields"])
def test_rights_that_cannot_be_sold_may_say_so_in_either_place(standard, place):
    reading = reading_of(standard(evolve(RIGHTS_ISSUE, **{place: (NOT_FOR_SALE,)})))
    assert (reading.word, reading.terms.tradable) == ("complete", False)


@every_standard
def test_a_wholly_unconditional_offer_has_met_its_minimum(standard):
    event = tender(dates={"WUCO": "2024-03-05"}, fields=(MINIMUM,), marks={"ESTA": "PWAL"})
    assert reading_of(standard(event)).word == "complete"


@every_standard
def test_the_redemption_of_a_security_that_the_ledger_lacks_is_a_bond_s(standard):
    assert reading_of(standard(Event("MCAL", isin=STRANGER))).word == "irrelevant"


@pytest.mark.parametrize(("written", "amount"), [(".5", "0.5"), ("+2.", "2"), ("02.50", "2.5")])
def test_every_form_of_an_xml_decimal_is_read(written, amount):
    reading = reading_of(seev(Event(options=Option(gross=f"EUR {written}"))))
    assert f"EUR {amount} a share" in in_words(reading.terms)


def test_one_rate_in_two_cash_movements_is_not_paid_twice():
    text = mt564(Event(options=Option(gross="EUR 2 TXBL")))
    movement = text[text.index(":16R:CASHMOVE") : text.index(":16S:CAOPTN")]
    reading = reading_of(text.replace(movement, movement * 2))
    assert (reading.word, reading.terms.amount) == ("incomplete", None)
