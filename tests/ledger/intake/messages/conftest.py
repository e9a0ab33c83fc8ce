import pytest

from tests.ledger.intake.messages.inbox import Inbox


@pytest.fixture
def inbox(desk):
    return Inbox(desk)
