"""A desk that receives messages."""

from ledger.events.actions import ActionRecord
from projections.queries.messages import message_events
from rules.actions.wording import in_words
from tests.ledger.importers.messages.writing import SECURITIES, mt564


class Inbox:
    def __init__(self, desk, standard=mt564, securities=SECURITIES):
        self.desk, self.standard = desk, standard
        desk.load(securities=securities)

    def folder(self, *messages, **tables):
        folder = self.desk.write(**tables)
        for n, message in enumerate(messages):
            text = message if isinstance(message, str) else self.standard(message)
            (folder / f"{n}.msg").write_bytes(text.encode())
        return folder

    def receive(self, *messages, **tables):
        """Import events, or texts, in one command. Gives what the command said."""
        return self.desk.ok("import", self.folder(*messages, **tables)).err

    def one_by_one(self, *messages):
        for message in messages:
            self.receive(message)

    def actions(self):
        """Every action in words, by id."""
        with self.desk.journal() as journal:
            actions = [found.fact.action for found in journal.view().all(ActionRecord)]
        return {action.id: in_words(action) for action in actions}

    def in_force(self):
        return sorted(words for words in self.actions().values() if "[provisional" not in words)

    def events(self):
        with self.desk.journal() as journal:
            return {row.reference: row for row in message_events(journal.view())}

    def statuses(self):
        return {reference: row.status for reference, row in self.events().items()}
