"""Write docs/commands.md, and add what is new to the released interface."""

import sys
from argparse import ArgumentParser

from tests.release import commands, format_1, promises

parser = ArgumentParser(prog="python -m tests.release", description=__doc__)
parser.add_argument(
    "--first-release",
    action="store_true",
    help="make the format-1 ledger and both lists afresh, which takes back every promise",
)
is_afresh = parser.parse_args().first_release

commands.PAGE.write_text(commands.page(), encoding="utf-8", newline="\n")
if is_afresh:
    format_1.make()
present = promises.interface()
if not is_afresh and (lost := list(promises.broken(promises.read(promises.INTERFACE), present))):
    sys.exit("\n".join(["These were released, so put them back:", *lost]))
promises.write(promises.INTERFACE, present)
if is_afresh or not promises.FIELDS.exists():
    promises.FIELDS.parent.mkdir(exist_ok=True)
    promises.write(promises.FIELDS, promises.fields())
