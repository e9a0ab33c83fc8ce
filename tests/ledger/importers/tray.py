"""Files dropped in a desk's in-tray, and what the ledger makes of them."""

from textwrap import dedent

from ledger.events.actions import ActionRecord
from ledger.events.market import Closes, Rates
from rules.numbers import plain
from tests.desk import ROOT

TIDY = ROOT / "fixtures/layouts/tidy"
RECEIVED = ROOT / "fixtures/layouts/received"


class Tray:
    def __init__(self, desk):
        self.desk = desk

    def file(self, content, name="file.csv"):
        path = self.desk.folder / name
        if isinstance(content, str):
            content = dedent(content).lstrip("\n").encode()
        path.write_bytes(content)
        return path

    def take(self, content, *options):
        """What the import of a file, or of a file's content, says."""
        return self.desk.ok("import", self._path(content), *options).err

    def refuse(self, content, *options):
        return self.desk.refused("import", self._path(content), *options)

    def facts(self, kind):
        with self.desk.journal() as journal:
            return [found.fact for found in journal.view().all(kind)]

    def closes(self, security):
        """As text, by ISO date."""
        closes = {str(fact.day): fact.close_of(security) for fact in self.facts(Closes)}
        return {day: plain(close) for day, close in closes.items() if close}

    def rates(self, pair):
        return {str(f.day): plain(f.rates[pair]) for f in self.facts(Rates) if pair in f.rates}

    def actions(self):
        return {fact.action.id: fact.action for fact in self.facts(ActionRecord)}

    def _path(self, content):
        return self.file(content) if isinstance(content, str | bytes) else content
