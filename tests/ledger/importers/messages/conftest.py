import pytest

from tests.ledger.importers.messages.inbox import Inbox


@pytest.fixture
def inbox(desk):
    return Inbox(desk)
