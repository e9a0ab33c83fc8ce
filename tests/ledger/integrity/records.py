"""A small ledger, and the ways in which someone with the file could damage it."""

import json
import sqlite3
from contextlib import closing
from hashlib import sha256

# 100 of each at 10 is 2,000, so the divisor is 2. A splits in two on the 6th, B pays 1 on the 8th.
# The price index: 1000, (1100 + 1000) / 2, (1100 + 1050) / 2, (1200 + 1000) / 2, (1200 + 900) / 2.
MARKET = {
    "securities": "security,currency,name\nA,EUR,Alder\nB,EUR,Birch",
    "index": """
        id = "X"
        rulebook = "plain"
        weighting = "free_float"
        currency = "EUR"
        calendar = "weekdays"
        base_date = 2024-03-04
        base_level = 1000
        variants = ["price", "gross"]
    """,
    "baskets": "index,effective,security,shares\nX,2024-03-04,A,100\nX,2024-03-04,B,100",
    "prices": "date,security,close\n"
    + "\n".join(
        f"2024-03-0{day},A,{a}\n2024-03-0{day},B,{b}"
        for day, a, b in [(4, 10, 10), (5, 11, 10), (6, 5.5, 10.5), (7, 6, 10), (8, 6, 9)]
    ),
}
OVERLAY = """
    id = "D"
    base_date = 2024-03-04
    base_level = 1000
    [overlay]
    type = "decrement"
    underlying = "X"
    variant = "gross"
    rate = 0.05
"""


def actions(new=2):
    return f"""
        id,type,security,ex_date,amount,new,old
        S1,split,A,2024-03-06,,{new},1
        D1,cash_dividend,B,2024-03-08,1,,
    """


def publish(desk, day, index="X"):
    desk.ok("publish", index, "--through", f"2024-03-0{day}", "--accept-all", "--reason", "Seen")


def mistyped_and_corrected(desk):
    """The split is published as three for one up to the 7th, and then put right."""
    desk.load(**MARKET, actions=actions(new=3))
    publish(desk, 7)
    desk.load("--correct", "--reason", "Two for one", actions=actions())


def seal(desk):
    return desk.ok("seal").out.strip()


def tamper(desk, *statements, keep_guards=True):
    """Run SQL past the triggers, and put them back so that only the damage can show."""
    with closing(sqlite3.connect(desk.location)) as database, database:
        guards = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
        guards = guards.fetchall()
        for name, _ in guards:
            database.execute(f"DROP TRIGGER {name}")
        for statement in statements:
            database.execute(statement)
        for _, statement in guards if keep_guards else ():
            database.execute(statement)


def stored_lines(desk):
    with desk.journal() as journal:
        return [entry.state for entry in journal.view().entries()]


def rechained(bodies):
    """Export lines for some entry bodies, with every link and hash worked out again."""
    previous = "0" * 64
    for body in bodies:
        text = json.dumps(body | {"previous": previous}, separators=(",", ":")).encode()
        previous = sha256(text).hexdigest()
        yield b'{"hash":"%b","entry":%b}' % (previous.encode(), text)


def bodies_of(desk):
    return [json.loads(line)["entry"] for line in stored_lines(desk)]


def rewrite(desk, change):
    """Let `change` edit the entries' bodies, and store them with a chain that is whole again."""
    bodies = bodies_of(desk)
    change(bodies)
    tamper(desk, *(overwrite(n, line) for n, line in enumerate(rechained(bodies), 1)))


def overwrite(number, line):
    return f"UPDATE stored_events SET state = x'{line.hex()}' WHERE originator_version = {number}"
