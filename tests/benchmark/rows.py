"""The rows of the table: each piece of work, what it cost, and how that stands to its target."""

import csv
import json
import math
import shutil
import sys
from functools import cached_property

from attrs import evolve, frozen

from tests.benchmark.markets import ACCEPTING, Market, cold, copy
from tests.benchmark.timing import Run, exdate, through_the_api

SAME_TO = 1e-9
"""How closely exact and float levels must agree, as a part of the level."""
DAYS_ASKED = 8
DAYS_BACK = 30
YEAR = 250
"""The day after these ends a quarter but for one, so it is far from the quarter's checkpoint."""
FULL_INDICES = 13
MIXED_INDICES = 1000


@frozen
class Row:
    work: str
    run: Run
    result: str = ""
    target: str = ""
    is_met: bool | None = None


def require_agreement(engine, levels, market):
    for variant, level in levels.items():
        if not math.isclose(level, floor := market.floor_levels[variant], rel_tol=SAME_TO):
            sys.exit(f"{engine} ends the {variant} variant at {level}, and the floor at {floor}")


def closes_read(run):
    return int(run.out.splitlines()[-1])


@frozen(slots=False)
class Benchmark:
    """Each public method gives one group of rows."""

    market: Market
    repeats: int

    def peers(self):
        floor = self._median(lambda: self.market.peer("floor"))
        yield Row("py-beacon-kit 0.9.7: gross only, floats, from arrays", self._beacon)
        yield Row("NumPy floor: three variants, floats, from arrays", floor)

    def replay(self):
        run = self._replay
        faster = self._beacon.seconds / run.seconds
        yield Row(
            "Cold replay: three variants, exact, from the ledger",
            run,
            f"{faster:.1f}× as fast as py-beacon",
            "6×, under 400 MB",
            faster >= 6 and run.megabytes < 400,
        )

    def importing(self):
        run = self._median(lambda: self.market.import_into(self.market.scratch))
        yield self._times_beacon("Import of the whole market", run)

    def daily(self):
        yield from self._daily_work(self.market, "")

    def restatements(self):
        market = self.market
        published = market.published
        corrected = copy(published, market.folder / "corrected.db")
        dividend = market.dividend_by(market.dates[-2 - DAYS_BACK])
        exdate(corrected, "amend", dividend, "--amount", "0.01", "--reason", "benchmark")
        # `amend` has replayed already, so put back the cache from before it.
        shutil.copy(f"{published}.cache", f"{corrected}.cache")
        words = ("restatements", "B1")
        run = self._median(lambda: exdate(copy(corrected, market.scratch), *words))
        read = closes_read(
            through_the_api("command", "--ledger", copy(corrected, market.scratch), *words)
        )
        yield Row(
            f"`restatements` after a correction {DAYS_BACK} days back",
            run,
            f"reads {read:,} days of closes",
            "from a checkpoint",
            DAYS_BACK <= read <= DAYS_BACK + YEAR,
        )

    def verify(self):
        ledger = self.market.published_daily()
        run = self._median(lambda: exdate(cold(ledger), "verify"))
        yield self._against_replay("`verify`, each day recorded and published separately", run, 3)

    def audit(self):
        market = self.market
        ledger = copy(market.published_daily(), market.scratch)
        kept, resumed = market.folder / "yesterday.audit", market.folder / "today.audit"
        kept.unlink(missing_ok=True)
        exdate(ledger, "verify", "--resume", kept)
        exdate(ledger, "import", market.folder / "next.csv")
        exdate(ledger, "publish", "B1", *ACCEPTING)

        def resuming():
            return exdate(cold(ledger), "verify", "--resume", shutil.copy(kept, resumed))

        hashing = self._median(lambda: through_the_api("hash", ledger))
        run = self._median(resuming)
        recomputed = run.out.partition("; ")[2].partition(".")[0]
        # A day's work is what a desk's command is allowed.
        allowed = hashing.seconds + self._beacon.seconds / 20
        yield Row("Hashing the ledger: SHA-256 of each entry and of its lookup row", hashing)
        yield Row(
            "`verify --resume` after one more published day",
            run,
            f"{run.seconds / hashing.seconds:.1f}× the hashing; {recomputed}",
            "the hashing, plus 1/20 of py-beacon",
            run.seconds <= allowed,
        )

    def range(self):
        market = evolve(self.market, indices=FULL_INDICES)
        one, every = (
            self._median(
                lambda ledger=ledger: exdate(
                    cold(ledger), "levels", "--all", "--exact", "--format", "csv"
                )
            )
            for ledger in (self.market.imported(), market.imported())
        )
        further = FULL_INDICES - 1
        each = Run(
            (every.seconds - one.seconds) / further,
            (every.cpu_seconds - one.cpu_seconds) / further,
            every.megabytes,
            every.out,
        )
        work = f"Each further index of all {market.securities} securities, in `levels --all`"
        yield self._part_of_beacon(f"{work} of {FULL_INDICES}", each, 12)

    def range_daily(self):
        market = evolve(self.market, days=YEAR, indices=MIXED_INDICES, kind="mixed")
        ready = copy(market.published, market.folder / "ready.db")
        exdate(ready, "import", market.folder / "next.csv")

        def publishing(jobs):
            words = ("publish", "--all", "--jobs", jobs, *ACCEPTING)
            return self._median(lambda: exdate(copy(ready, market.scratch), *words))

        work = f"`publish --all` of one more day, {MIXED_INDICES:,} indices of mixed sizes"
        alone, two = publishing(1), publishing(2)
        yield self._times_beacon(f"{work}, `--jobs 1`", alone)
        part = two.seconds / alone.seconds
        yield Row(f"{work}, `--jobs 2`", two, f"{part:.2f}× `--jobs 1`", "under 1×", part < 1)

    def wide(self):
        run = self._cold_replay(evolve(self.market, securities=10 * self.market.securities))
        yield self._against_replay("Cold replay, ten times the securities", run, 12)

    def long(self):
        market = evolve(self.market, days=10 * self.market.days)
        run = self._cold_replay(market)
        row = self._against_replay("Cold replay, ten times the days", run, 12)
        memory = run.megabytes / self._replay.megabytes
        yield evolve(
            row,
            result=f"{row.result}, {memory:.2f}× its memory",
            target=f"{row.target}, same memory",
            is_met=row.is_met and memory <= 1.25,
        )
        yield from self._daily_work(market, ", ten times the days")

    @cached_property
    def _beacon(self):
        run = self._median(lambda: self.market.peer("py_beacon"))
        require_agreement("py-beacon", json.loads(run.out), self.market)
        return run

    @cached_property
    def _replay(self):
        return self._cold_replay(self.market)

    def _cold_replay(self, market):
        ledger = market.imported()
        run = self._median(
            lambda: exdate(cold(ledger), "levels", "B1", "--exact", "--format", "csv")
        )
        last = {row[2]: float(row[4]) for row in csv.reader(run.out.splitlines()[-3:])}
        require_agreement(
            "Exdate", {name: last[name] for name in ("price", "gross", "net")}, market
        )
        return run

    def _daily_work(self, market, note):
        ledger, tomorrow = market.published, market.dates[-1]
        # Spread over the ledger, and over the distances from a checkpoint.
        days = [market.dates[-2 - n * (market.days // DAYS_ASKED - 1)] for n in range(DAYS_ASKED)]

        def slowest(command):
            return max(
                self._median(lambda day=day: exdate(ledger, command, "B1", "--as-of", day))
                for day in days
            )

        def announce():
            terms = ("special_dividend", "S0000", "--ex-date", tomorrow, "--amount", "0.25")
            return exdate(copy(ledger, market.scratch), "announce", *terms)

        def importing():
            return exdate(copy(ledger, market.scratch), "import", market.folder / "next.csv")

        def publishing():
            importing()
            return exdate(market.scratch, "publish", "B1", "--through", tomorrow, *ACCEPTING)

        imported, published = self._median(importing), self._median(publishing)
        runs = {
            f"`weights --as-of`, slowest of {DAYS_ASKED} days": slowest("weights"),
            f"`explain`, slowest of {DAYS_ASKED} days": slowest("explain"),
            "`announce`": self._median(announce),
            "`import` of one more day": imported,
            "`publish` of that day": published,
            "Those two together": imported + published,
        }
        for work, run in runs.items():
            yield self._part_of_beacon(work + note, run, 20)

    def _times_beacon(self, work, run):
        times = run.seconds / self._beacon.seconds
        return Row(work, run, f"{times:.2f}× py-beacon", "1×", times <= 1)

    def _part_of_beacon(self, work, run, least):
        parts = self._beacon.seconds / run.seconds
        return Row(work, run, f"1/{parts:.1f} of py-beacon", f"1/{least}", parts >= least)

    def _against_replay(self, work, run, most):
        times = run.seconds / self._replay.seconds
        return Row(work, run, f"{times:.1f}× the cold replay", f"{most}×", times <= most)

    def _median(self, measure):
        return sorted(measure() for _ in range(self.repeats))[self.repeats // 2]


GROUPS = [name for name in vars(Benchmark) if not name.startswith("_")]
