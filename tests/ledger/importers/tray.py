"""Files dropped in a desk's in-tray, and what the ledger makes of them."""

import re
import shlex
from textwrap import dedent

from ledger.events.actions import ActionRecord
from ledger.events.indices import BasketRecord
from ledger.events.market import Closes, Rates
from ledger.events.overlays import InterestRate
from rules.actions.wording import in_words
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

    def follow(self, content, *options, **values):
        """Run the command that a refusal proposes, with `values` for its placeholders."""
        return self.run_proposal(self.refuse(content, *options), **values).err

    def run_proposal(self, said, **values):
        [command] = re.findall(r"^  exdate (.+)", said, re.MULTILINE)
        for placeholder, value in values.items():
            assert placeholder in command, command
            command = re.sub(rf"(?<=[ =]){placeholder}\b", value, command)
        return self.desk.ok(*shlex.split(command)[4:])

    def facts(self, kind):
        with self.desk.journal() as journal:
            return [found.fact for found in journal.view().all(kind)]

    def closes(self, security):
        """As text, by ISO date."""
        closes = {str(fact.day): fact.close_of(security) for fact in self.facts(Closes)}
        return {day: plain(close) for day, close in closes.items() if close}

    def rates(self, pair):
        return {str(f.day): plain(f.rates[pair]) for f in self.facts(Rates) if pair in f.rates}

    def interest(self, benchmark):
        rates = (fact for fact in self.facts(InterestRate) if fact.benchmark == benchmark)
        return {str(fact.day): plain(fact.rate) for fact in rates}

    def members(self):
        """Of the only basket."""
        [record] = self.facts(BasketRecord)
        return {member.security: member for member in record.basket.members}

    def terms(self):
        """Each action in words."""
        return sorted(map(in_words, self.actions().values()))

    def actions(self):
        return {fact.action.id: fact.action for fact in self.facts(ActionRecord)}

    def _path(self, content):
        return self.file(content) if isinstance(content, str | bytes) else content
