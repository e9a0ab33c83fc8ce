"""Measures Exdate beside two other engines, and prints the table of docs/performance.md."""

import argparse
import os
import platform
from pathlib import Path

from tests.benchmark.markets import Market, remove
from tests.benchmark.rows import GROUPS, Benchmark

HEADINGS = ("Work", "Seconds", "CPU seconds", "Peak MB", "Result", "Target", "Met")
ALIGNMENT = ("---", "---:", "---:", "---:", "---", "---", "---")


def options():
    parser = argparse.ArgumentParser(
        prog="make benchmark ARGS=",
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    add("--rows", nargs="+", choices=GROUPS, default=GROUPS, metavar="GROUP", help="which rows")
    add("--securities", type=int, default=600, help="the market's width")
    add("--days", type=int, default=5040, help="the market's length, from 63 to 5040")
    add("--repeats", type=int, default=3, help="runs of each row, of which the median counts")
    add("--folder", type=Path, default="build/benchmark", help="where files and ledgers are kept")
    add("--rebuild", action="store_true", help="make the kept ledgers again")
    add("--peers", type=Path, default=".venv-peers/bin/python", help="the other engines' Python")
    given = parser.parse_args()
    if not 63 <= given.days <= 5040 or min(given.securities, given.repeats) < 1:
        parser.error("give 63 to 5040 days, and at least one security and one repeat")
    return given


def hardware():
    described = Path("/proc/cpuinfo")
    lines = described.read_text().splitlines() if described.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    gigabytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{next(names, platform.machine())}, {os.cpu_count()} cores, {gigabytes:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )


def print_line(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def main():
    given = options()
    if given.rebuild:
        for ledger in list(given.folder.glob("*x*x*/*.db")):
            remove(ledger)
    market = Market(given.folder.absolute(), given.peers.absolute(), given.securities, given.days)
    benchmark = Benchmark(market, given.repeats)
    size = f"{given.securities:,} securities, {given.days:,} days"
    print(f"{size}; median of {given.repeats}; {hardware()}.\n")
    print_line(*HEADINGS)
    print_line(*ALIGNMENT)
    for group in given.rows:
        for row in getattr(benchmark, group)():
            run, met = row.run, {True: "yes", False: "**no**", None: ""}[row.is_met]
            costs = (f"{run.seconds:.2f}", f"{run.cpu_seconds:.2f}", f"{run.megabytes:,.0f}")
            print_line(row.work, *costs, row.result, row.target, met)


main()
