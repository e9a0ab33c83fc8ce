"""Writes the seeded market: as input files for Exdate, and as arrays for the other engines.

usage: market.py FOLDER SECURITIES DAYS INDICES full|mixed

  input/       everything, with the index B1, which holds every security
  later/       what is beyond the first 3,024,000 closes: a folder for each such run of days
  range/       the indices B2 and up, at free floats of their own. `full` ones hold every
               security, and the sizes of `mixed` ones fall geometrically to a thirtieth
  next.csv     the closes of one more day
  arrays.npz   the same market as input/
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import exchange_calendars
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

SEED = 2004
QUARTER = 63
DAYS_BETWEEN_SPLITS = 10_080
"""For one security, so that 600 of them have 300 splits in 5,040 days."""
SPLITS = np.array([(2, 1), (3, 1), (3, 2), (1, 2)])
USUAL_PRICE = 60
TAX = 0.3
CLOSES_IN_A_FILE = 3_024_000
DEFINITION = """id = "{id}"
rulebook = "plain"
weighting = "free_float"
currency = "USD"
calendar = "{calendar}"
base_date = {base_date}
base_level = 1000
variants = ["price", "gross", "net"]
"""


@dataclass
class Market:
    """Tables of days by securities. The last day is the one that input/ leaves out."""

    calendar: str
    days: np.ndarray
    ids: np.ndarray
    closes: np.ndarray
    dividends: np.ndarray
    new: np.ndarray
    old: np.ndarray
    shares: np.ndarray
    reviews: np.ndarray
    """The days at whose close a basket is fixed."""


def sessions(count):
    xnys = exchange_calendars.get_calendar("XNYS", start="2004-01-02", end="2025-12-31").sessions
    if count <= len(xnys):
        return "XNYS", xnys[:count]
    # No exchange's holidays are known for two centuries.
    return "weekdays", pd.bdate_range("1900-01-01", periods=count)


def simulate(rng, securities, length):
    calendar, days = sessions(length + 1)
    shape = (length + 1, securities)
    pays = np.zeros(shape, bool)
    for quarter_starts in range(0, length, QUARTER):
        ex_days = quarter_starts + rng.integers(1, QUARTER, securities)
        pays[ex_days[ex_days <= length], np.flatnonzero(ex_days <= length)] = True
    # Engines differ on a dividend and a split of one day, so there are none.
    free = np.flatnonzero(~pays[1:length]) + securities
    splits = rng.choice(free, securities * length // DAYS_BETWEEN_SPLITS, replace=False)
    new, old = np.ones(shape, np.int8), np.ones(shape, np.int8)
    new.flat[splits], old.flat[splits] = rng.choice(SPLITS, len(splits)).T
    is_review = np.diff(days.quarter, prepend=0) != 0

    closes, dividends, shares = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    closes[0] = rng.uniform(20, 200, securities).round(2)
    shares[0] = rng.lognormal(19, 1, securities).round()
    yields = rng.uniform(0.002, 0.01, securities)
    for day in range(1, length + 1):
        ratio = new[day] / old[day]
        dividends[day] = (pays[day] * closes[day - 1] * yields).round(4)
        opening = (closes[day - 1] - dividends[day]) / ratio
        pull = np.log(USUAL_PRICE / opening) / 1000
        move = rng.normal(0.0002, 0.008) + rng.normal(0, 0.013, securities) + pull
        closes[day] = (opening * np.exp(move)).round(2)
        shares[day] = shares[day - 1] * ratio
        if is_review[day]:
            shares[day] = (shares[day] * rng.normal(1, 0.01, securities)).round()
    ids = np.array([f"S{n:04}" for n in range(securities)])
    reviews = np.flatnonzero(is_review[: length - 1])
    days = days.to_numpy().astype("datetime64[D]")
    return Market(calendar, days, ids, closes, dividends, new, old, shares, reviews)


def write_table(path, **columns):
    plain = pyarrow.csv.WriteOptions(quoting_style="none", quoting_header="none")
    pyarrow.csv.write_csv(pa.table(columns), path, plain)


def write_prices(path, market, days):
    dates = market.days[days]
    write_table(
        path,
        date=dates.repeat(len(market.ids)),
        security=pa.array(market.ids).take(np.tile(np.arange(len(market.ids)), len(dates))),
        close=market.closes[days].ravel(),
    )


def write_actions(path, market, days):
    day, security = np.nonzero((market.dividends > 0) | (market.new != market.old))
    numbers = np.flatnonzero((days.start <= day) & (day < days.stop))
    day, security = at = day[numbers], security[numbers]
    is_split = market.dividends[at] == 0
    write_table(
        path,
        id=[f"A{n + 1}" for n in numbers],
        type=np.where(is_split, "split", "cash_dividend"),
        security=market.ids[security],
        ex_date=market.days[day],
        amount=pa.array(market.dividends[at], mask=is_split),
        new=pa.array(market.new[at], mask=~is_split),
        old=pa.array(market.old[at], mask=~is_split),
    )


def write_index(folder, market, index, rng, members=slice(None)):
    """Returns the shares that the index holds from each review on."""
    base_date = market.days[0]
    definition = DEFINITION.format(id=index, calendar=market.calendar, base_date=base_date)
    (folder / f"{index}.toml").write_text(definition)
    ids, shares = market.ids[members], market.shares[market.reviews][:, members]
    free_floats = rng.uniform(0.5, 1, len(ids)) - rng.uniform(0, 0.02, shares.shape)
    free_floats = free_floats.round(2)
    effective = market.days[[0, *market.reviews[1:] + 1]]
    write_table(
        folder / f"{index}-baskets.csv",
        index=[index] * shares.size,
        effective=effective.repeat(len(ids)),
        security=np.tile(ids, len(effective)),
        shares=shares.ravel().astype(np.int64),
        free_float=free_floats.ravel(),
    )
    return shares * free_floats


def write(folder, securities, length, indices, kind):
    rng = np.random.default_rng(SEED)
    market = simulate(rng, securities, length)
    files, later, others = folder / "input", folder / "later", folder / "range"
    for made in (files, later, others):
        made.mkdir(parents=True, exist_ok=True)
    write_table(
        files / "securities.csv",
        security=market.ids,
        currency=["USD"] * securities,
        country=["US"] * securities,
    )
    write_table(files / "tax.csv", country=["US"], rate=[TAX])
    step = max(CLOSES_IN_A_FILE // securities, 1)
    for first in range(0, length, step):
        part = later / f"{first:05}" if first else files
        part.mkdir(exist_ok=True)
        end = min(first + step, length)
        write_prices(part / "prices.csv", market, slice(first, end))
        write_actions(part / "actions.csv", market, slice(first, end + (end == length)))
    write_prices(folder / "next.csv", market, slice(length, None))
    held = write_index(files, market, "B1", rng)
    sizes = np.geomspace(securities, max(securities // 30, 1), indices).round().astype(int)
    for number, size in enumerate(sizes[1:], 2):
        members = slice(None) if kind == "full" else rng.choice(securities, size, replace=False)
        write_index(others, market, f"B{number}", rng, members)
    (folder / "days.txt").write_text("\n".join(market.days.astype(str)))
    np.savez(
        folder / "arrays.npz",
        days=market.days[:length],
        ids=market.ids,
        closes=market.closes[:length],
        dividends=market.dividends[:length],
        ratios=(market.new / market.old)[:length],
        reviews=market.reviews,
        held=held,
        tax=TAX,
    )


if __name__ == "__main__":
    write(Path(sys.argv[1]), *map(int, sys.argv[2:5]), sys.argv[5])
