"""The floor: the market's final levels in NumPy floats, with no checks and no record.

usage: floor.py ARRAYS
"""

import json
import sys

import numpy as np

market = np.load(sys.argv[1])
closes, dividends, reviews = market["closes"], market["dividends"], market["reviews"]
ratios = market["ratios"]

# For each day after the first: the shares held at the close before it, and after its splits.
before, after = np.empty_like(closes), np.empty_like(closes)
for review, end, held in zip(reviews, [*reviews[1:], len(closes)], market["held"], strict=True):
    days = slice(review + 1, end + 1)
    after[days] = held * ratios[days].cumprod(axis=0)
    before[days] = after[days] / ratios[days]

opening = np.einsum("ds,ds->d", before[1:], closes[:-1])
paid = np.einsum("ds,ds->d", before[1:], dividends[1:])
closing = np.einsum("ds,ds->d", after[1:], closes[1:])
growth = {
    "price": closing / opening,
    "gross": closing / (opening - paid),
    "net": closing / (opening - paid * (1 - market["tax"])),
    "gross at the close": (closing + paid) / opening,
}
print(json.dumps({variant: 1000 * daily.prod() for variant, daily in growth.items()}))
