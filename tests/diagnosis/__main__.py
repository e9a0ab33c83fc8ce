"""How often `diagnose` names each kind of error first. Exits with 1 if that is under 9 in 10."""

import argparse
import sys
from collections import defaultdict
from statistics import median
from tempfile import TemporaryDirectory

import pytest

from tests.diagnosis.errors import ERRORS, can_be_decided
from tests.diagnosis.markets import invented, real
from tests.diagnosis.seeding import Seeder

MARKETS = {
    "dax": {
        "gross": lambda: real("dax-2012-2016", "DAX", "gross"),
        "price": lambda: real("dax-2012-2016", "DAX", "price"),
    },
    "nifty": {
        "gross": lambda: real("nifty50-tr-2021-2023", "NIFTY50", "gross"),
        "price": lambda: real("nifty50-tr-2021-2023", "NIFTY50", "price"),
    },
    "ours": {
        "stoxx": lambda: invented("stoxx", "net", seed=11),
        "euronext": lambda: invented("euronext", "gross", seed=12),
        "cboe": lambda: invented("cboe", "price", seed=13),
        "solactive": lambda: invented("solactive", "net", formula="standard", seed=14),
    },
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=10, help="for each kind in each market")
    parser.add_argument("--seed", type=int, default=1000)
    parser.add_argument("--markets", nargs="+", choices=MARKETS, default=MARKETS)
    parser.add_argument("--kinds", nargs="+", choices=ERRORS, default=ERRORS)
    options = parser.parse_args()
    print("market\tkind\tdecidable\tcases\tfirst\tlisted\talone\tmedian_seconds\tmost_seconds")
    is_met = True
    for name in options.markets:
        try:
            outcomes = _outcomes(name, options)
        except pytest.skip.Exception as absent:
            print(f"{name}: {absent}", file=sys.stderr)
            continue
        decidable = [each for (_, can), some in outcomes.items() if can for each in some]
        for (kind, can), some in [*outcomes.items(), (("all", True), decidable)]:
            if some:
                print(name, kind, "yes" if can else "no", *_figures(some), sep="\t", flush=True)
        is_met &= 10 * sum(each.is_first for each in decidable) >= 9 * len(decidable)
    sys.exit(not is_met)


def _outcomes(name, options):
    """By kind, and by whether the data can decide it. The market's series share the cases."""
    outcomes, each = defaultdict(list), max(options.cases // len(MARKETS[name]), 1)
    for n, (series, market) in enumerate(MARKETS[name].items()):
        with TemporaryDirectory() as folder:
            seeder = Seeder(market(), folder)
            for kind in options.kinds:
                for seed in range(options.seed + n * each, options.seed + (n + 1) * each):
                    if (outcome := seeder.outcome(kind, seed)) is None:
                        break
                    outcomes[kind, can_be_decided(kind, seeder.market)].append(outcome)
                    if not outcome.is_first:
                        said = [row.finding for row in outcome.findings[:1]]
                        missed = (name, series, kind, seed, outcome.day, *outcome.securities)
                        print("missed:", *missed, *said, file=sys.stderr)
                    elif others := {row.break_number for row in outcome.findings} - {1}:
                        print(
                            len(others), "more breaks:", name, series, kind, seed, file=sys.stderr
                        )
    return outcomes


def _figures(outcomes):
    """`alone` counts the cases in which only one break was reported."""
    first, listed = sum(o.is_first for o in outcomes), sum(o.is_listed for o in outcomes)
    alone = sum({row.break_number for row in o.findings} == {1} for o in outcomes)
    seconds = [outcome.seconds for outcome in outcomes]
    return len(outcomes), first, listed, alone, f"{median(seconds):.1f}", f"{max(seconds):.1f}"


if __name__ == "__main__":
    main()
