"""Damaged files end in a result or a refusal, never in a traceback."""

import random
import re

import pytest

from ledger.importers.importing import import_files
from ledger.reading_options import ReadingOptions
from rules.problems import Refusal
from tests.ledger.importers.test_forms import json_lines, rows_of, workbook
from tests.ledger.importers.tray import RECEIVED, TIDY

ROUNDS = 60
SEEDS = {path.name: path.read_bytes() for path in sorted([*TIDY.iterdir(), *RECEIVED.iterdir()])}
SEEDS |= {"a.jsonl": json_lines(rows_of("actions")), "p.xlsx": workbook(S=rows_of("prices"))}
_PIECES = (
    '" , ; \t | \n \r \0 . - % [ ] { } < > = # ( ) $ £ \ufeff ٣ ² NaN inf 1e999 -0 0 1e-30 '
    "0001-01-01 9999-12-31 99999999999999999999 true null [] {} date security close ALDR EUR "
    "[overlay] [rules] \\ud800"
)
PIECES = [piece.encode() for piece in _PIECES.split(" ")] + [b"\xff", b" ", b""]


def damaged(data, chance):
    tokens = re.split(rb'([,;\n"= ])', data)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(tokens))
        tokens[at : at + chance.choice([0, 1, 1, 1, 5, 999])] = [
            chance.choice(chance.choice([PIECES, PIECES, tokens]))
        ]
    return b"".join(tokens)


@pytest.mark.parametrize("name", SEEDS)
def test_a_damaged_file_is_read_or_refused_with_a_place(tray, name):
    chance = random.Random(name)
    with tray.desk.journal() as journal:
        for _ in range(ROUNDS):
            path = tray.file(damaged(SEEDS[name], chance), name)
            options = ReadingOptions(
                skip_unknown=chance.random() < 0.5, security=chance.choice([None, "CEDR"])
            )
            try:
                said = import_files(journal, path, options=options, dry_run=True).warnings
            except Refusal as refusal:
                said = refusal.problems
                assert said
            assert all(name in problem.place for problem in said), path.read_bytes()
