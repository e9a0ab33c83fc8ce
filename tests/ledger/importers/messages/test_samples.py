"""Third-party messages, each read as the notes beside it say."""

import pytest

from tests.desk import shared
from tests.ledger.importers.messages.inbox import Inbox

# The ISO example's ISIN has a wrong check digit, so it serves as the id.
SECURITIES = """
    security,currency,isin
    ZURN,CHF,CH0011075394
    SFR,AUD,AU000000SFR8
    GB0007123466,GBp,
    OTHER,GBp,GB00B10RZP78
"""


@pytest.fixture
def inbox(desk):
    return Inbox(desk, securities=SECURITIES)


def receive(inbox, *names):
    for name in names:
        inbox.desk.ok(
            "import", shared(f"samples/{'mt564' if '.fin' in name else 'iso20022'}/{name}")
        )


def test_a_dividend_and_its_acknowledged_copy_are_one_message(inbox):
    receive(inbox, "dvca_newm_zurich.fin")
    head = inbox.desk.head()
    receive(inbox, "dvca_ack_prefixed.fin")
    assert inbox.desk.head() == head
    assert inbox.in_force() == [
        "ZURN pays an ordinary dividend of CHF 0.000001 a share, ex-date 2011-11-11"
    ]


def test_an_optional_dividend_is_its_cash_until_it_is_withdrawn(inbox):
    receive(inbox, "dvop_newm_001_16_iso_example.xml")
    assert inbox.in_force() == [
        "GB0007123466 pays an ordinary dividend of GBP 0.017 a share, ex-date 2010-09-01"
    ]
    receive(inbox, "dvop_withdrawn_001_13_iso_example.xml")
    assert inbox.actions() == {}


@pytest.mark.parametrize("step", [1, -1])
def test_a_notice_and_its_replacement_are_one_action(inbox, step):
    receive(inbox, *["dvop_newm_002_15.xml", "dvop_repl_002_15.xml"][::step])
    assert inbox.in_force() == [
        "OTHER pays an ordinary dividend of GBP 0.017 a share, ex-date 2010-09-01"
    ]


@pytest.mark.parametrize(
    ("name", "status", "reason"),
    [
        ("rhdi_newm_sandfire.fin", "held", "lacks: ex-date"),
        ("dvca_no_terms_truncated.fin", "held", "cut short"),
        ("othr_fund_merger_narrative.fin", "held", "only in prose"),
        ("intr_bond_out_of_scope.fin", "skipped", "bond coupon"),
        ("rhdi_newm_002_15.xml", "held", "no ratio or price"),
        ("rhts_newm_002_15.xml", "held", "lacks: ratio, price"),
        ("intr_repl_002_09.xml", "skipped", "bond coupon"),
    ],
)
def test_the_rest_are_kept_unapplied_with_their_reason(inbox, name, status, reason):
    receive(inbox, name)
    [event] = inbox.events().values()
    assert (event.status, inbox.in_force()) == (status, [])
    assert reason in event.reason
