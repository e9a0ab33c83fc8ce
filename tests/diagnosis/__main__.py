"""`python -m tests.diagnosis`: how often `diagnose` names each kind of error first."""

import argparse
import sys
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time

import pytest

from tests.diagnosis.errors import ERRORS, can_be_decided
from tests.diagnosis.markets import invented, real
from tests.diagnosis.seeding import Seeder

MARKETS = {
    "dax-gross": lambda: real("dax-2012-2016", "DAX", "gross"),
    "dax-price": lambda: real("dax-2012-2016", "DAX", "price"),
    "nifty-gross": lambda: real("nifty50-tr-2021-2023", "NIFTY50", "gross"),
    "nifty-price": lambda: real("nifty50-tr-2021-2023", "NIFTY50", "price"),
    "stoxx-net": lambda: invented("stoxx", "net", seed=11),
    "euronext-gross": lambda: invented("euronext", "gross", seed=12),
    "cboe-price": lambda: invented("cboe", "price", seed=13),
    "solactive-net": lambda: invented("solactive", "net", formula="standard", seed=14),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=3, help="for each kind in each market")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--markets", nargs="+", choices=MARKETS, default=MARKETS)
    parser.add_argument("--kinds", nargs="+", choices=ERRORS, default=ERRORS)
    options = parser.parse_args()
    print("market\tkind\tdecidable\tcases\tfirst\tlisted\talone\tmedian_seconds")
    for name in options.markets:
        try:
            market = MARKETS[name]()
        except pytest.skip.Exception as absent:
            print(f"{name}: {absent}", file=sys.stderr)
            continue
        with TemporaryDirectory() as folder:
            seeder = Seeder(market, folder)
            for kind in options.kinds:
                _measure(name, seeder, kind, range(options.seed, options.seed + options.cases))


def _measure(name, seeder, kind, seeds):
    """`alone` counts the cases with one break only. The time includes making the ledger."""
    outcomes, seconds = [], []
    for seed in seeds:
        start, outcome = process_time(), seeder.outcome(kind, seed)
        if outcome is None:
            break
        outcomes.append(outcome)
        seconds.append(process_time() - start)
        if not outcome.is_first:
            said = [(str(row.date), row.finding) for row in outcome.findings[:1]]
            print(name, kind, seed, outcome.day, *outcome.securities, *said, file=sys.stderr)
    if outcomes:
        first, listed = sum(o.is_first for o in outcomes), sum(o.is_listed for o in outcomes)
        alone = sum({row.break_number for row in o.findings} == {1} for o in outcomes)
        figures = (len(outcomes), first, listed, alone, f"{median(seconds):.1f}")
        print(name, kind, can_be_decided(kind, seeder.market), *figures, sep="\t", flush=True)


if __name__ == "__main__":
    main()
