"""Whatever happens to the cache, every answer stays what the ledger says."""

import os
import random
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from tests.desk import Desk
from tests.faults.market import DAYS, market
from tests.faults.processes import EXDATE, PATIENCE
from tests.faults.test_disks import other_database

QUERIES = ("levels X --exact --format csv", f"weights X --as-of {DAYS[-3]} --exact --format csv")


def answers(desk):
    return [desk.ok(query).out for query in QUERIES]


def cache_of(desk):
    with desk.journal() as journal:
        return journal.store.cache_path


def uncached_answers(desk):
    cache_of(desk).unlink(missing_ok=True)
    return answers(desk)


def warm(desk, **options):
    desk.load(**market(**options))
    given = answers(desk)
    assert cache_of(desk).stat().st_size
    return given


def replaced_by(make):
    def replace(path):
        path.unlink()
        make(path)

    return replace


def with_a_wiped_middle(path):
    whole = path.read_bytes()
    third = len(whole) // 3
    path.write_bytes(whole[:third] + bytes(third) + whole[2 * third :])


def with_wrong_digits(path):
    """Damage that SQLite cannot see, because it is inside the stored values."""
    rng = random.Random(8)

    def garbled(value):
        if not isinstance(value, str | bytes) or len(value) < 100:
            return value
        raw = bytearray(value.encode() if isinstance(value, str) else value)
        for at in rng.sample(range(len(raw)), len(raw) // 10):
            raw[at] = ord("7") if raw[at] in b"12345689" else raw[at]
        return raw.decode() if isinstance(value, str) else bytes(raw)

    with closing(sqlite3.connect(path)) as cache:
        cache.create_function("garbled", 1, garbled)
        columns = "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c"
        for table, column in cache.execute(f"{columns} WHERE t.type = 'table'").fetchall():
            cache.execute(f'UPDATE "{table}" SET "{column}" = garbled("{column}")')
        cache.commit()


DAMAGE = {
    "deleted": Path.unlink,
    "empty": replaced_by(Path.touch),
    "noise": lambda path: path.write_bytes(random.Random(8).randbytes(9000)),
    "cut short": lambda path: os.truncate(path, path.stat().st_size // 2),
    "wiped in the middle": with_a_wiped_middle,
    "wrong digits": with_wrong_digits,
    "another database": replaced_by(other_database),
    "a folder": replaced_by(Path.mkdir),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache(desk, damage):
    right = warm(desk)
    DAMAGE[damage](cache_of(desk))
    assert answers(desk) == right
    assert answers(desk) == right


def test_a_cache_from_before_a_correction(any_desk):
    wrong = warm(any_desk)
    stale = cache_of(any_desk).read_bytes()
    any_desk.ok("amend D3 --amount 2 --reason test")
    right = uncached_answers(any_desk)
    cache_of(any_desk).write_bytes(stale)
    assert answers(any_desk) == right != wrong


def test_a_cache_from_a_future_that_a_restored_ledger_never_had(desk, tmp_path):
    warm(desk)
    backup = Desk(tmp_path, shutil.copy(desk.location, str(tmp_path / "backup.db")))
    desk.ok("amend D3 --amount 2 --reason test")
    backup.ok("amend D3 --amount 3 --reason test")
    wrong, right = uncached_answers(desk), uncached_answers(backup)
    shutil.copy(cache_of(desk), cache_of(backup))
    assert answers(backup) == right != wrong


def test_the_cache_of_another_ledger_of_the_same_shape(any_desk, desk):
    right, wrong = warm(any_desk), warm(desk, seed=2)
    shutil.copy(cache_of(desk), cache_of(any_desk))
    assert answers(any_desk) == right != wrong


@pytest.mark.parametrize("has_cache", [True, False])
def test_a_folder_that_can_only_be_read(desk, has_cache):
    warm(desk)
    desk.ok("amend D3 --amount 2 --reason test")
    stale = cache_of(desk).read_bytes()
    right = uncached_answers(desk)[0]
    cache_of(desk).write_bytes(stale) if has_cache else cache_of(desk).unlink()
    for path in desk.folder.glob("exdate.db*"):
        path.chmod(0o444)
    desk.folder.chmod(0o555)
    # Permissions bind root only once it gives up its power to ignore them.
    bound = (
        ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"] if os.geteuid() == 0 else []
    )
    words = [*bound, *EXDATE, "--ledger", desk.location, *QUERIES[0].split()]
    before = sorted(desk.folder.iterdir())
    ended = subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE)
    desk.folder.chmod(0o755)
    assert (ended.returncode, ended.stdout) == (0, right), ended.stderr
    assert sorted(desk.folder.iterdir()) == before
