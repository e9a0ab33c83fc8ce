"""`make laws`: every pair of kinds of event, and then longer stories."""

import sys
from argparse import ArgumentParser
from multiprocessing import Pool

from tests.laws.events import KINDS
from tests.laws.laws import report
from tests.laws.stories import pair, story


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=2 * len(KINDS) ** 2)
    parser.add_argument("--stories", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0, help="the number to start from")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    stories = [
        *(pair(options.first + number) for number in range(options.pairs)),
        *(story(options.first + number) for number in range(options.stories)),
    ]
    broken = 0
    with Pool(options.jobs) as pool:
        for breach in filter(None, pool.imap_unordered(report, stories, chunksize=4)):
            broken += 1
            print(breach, flush=True)
    print(f"{options.pairs} pairs and {options.stories} longer stories: {broken} break a law.")
    return bool(broken)


if __name__ == "__main__":
    sys.exit(main())
