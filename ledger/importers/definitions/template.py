"""A first definition file, with comments that say what each setting means."""

import json
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from attrs import evolve

from ledger.importers.importing import import_files
from ledger.journal import Journal
from rules.problems import Refusal
from rules.rulebooks import presets

_TEMPLATE = """\
# The definition of an index. Edit it as you like, and record it with `exdate import`.

id = {id}
{name}

# Whose rules treat dividends, splits and other corporate actions. `exdate rules NAME` lists the
# settings of each: {rulebooks}.
rulebook = {rulebook}

# How the members are weighted:
#   fixed       by the weights or the numbers of shares that the basket gives
#   free_float  by market value, counting only the shares that are free to trade
#   full_cap    by market value, counting all shares
#   price       by price, with one share of each member
weighting = {weighting}

# The currency of the level. Members in other currencies need exchange rates.
currency = {currency}

# The days on which there is a level: weekdays, or an exchange's code (MIC), such as XNYS or XETR.
calendar = {calendar}

# The index starts at this level at the close of this day. Every member needs a close by then.
base_date = {base_date}
base_level = {base_level:f}

# The price variant leaves ordinary dividends out. The gross variant reinvests them in full, and
# the net variant reinvests them after withholding tax.
variants = {variants}

# The settings below are for reviews. To use one, remove the # before it and before its [heading].

# The months in which the index is reviewed.
# [timetable]
# months = [3, 6, 9, 12]

# How many members a review selects. Without this, a review keeps the current members.
# [selection]
# count = 20

# The largest weight that a review gives to one member, as a fraction.
# [capping]
# single = 0.1
"""


def new_definition(
    index: str,
    *,
    currency: str,
    base_date: date,
    name: str | None = None,
    rulebook: str = "plain",
    weighting: str = "fixed",
    calendar: str = "weekdays",
    base_level: Decimal | int = 1000,
    variants: str | Sequence[str] = "price",
) -> str:
    """The text of a commented definition file. It refuses what `import_files` would refuse."""
    text = _TEMPLATE.format(
        id=_toml(index),
        name=f"name = {_toml(name)}" if name else '# name = "A name for reports"',
        rulebooks=", ".join(sorted(presets())),
        rulebook=_toml(rulebook),
        weighting=_toml(weighting),
        currency=_toml(currency),
        calendar=_toml(calendar),
        base_date=base_date,
        base_level=Decimal(base_level),
        variants=_toml([variants] if isinstance(variants, str) else list(variants)),
    )
    _require_importable(text)
    return text


def _require_importable(text: str) -> None:
    with TemporaryDirectory() as folder, Journal.create(Path(folder, "trial.db"), "new") as journal:
        path = Path(folder, "index.toml")
        path.write_text(text, encoding="utf-8")
        try:
            import_files(journal, path)
        except Refusal as refusal:  # The user has no file yet to be pointed into.
            problems = (evolve(problem, place="", excerpt="") for problem in refusal.problems)
            raise Refusal(*problems) from None


def _toml(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)
