"""The market's final gross level by py-beacon-kit, which reinvests dividends at the close.

It gets the easy road: arrays instead of files, one variant, and free floats already applied.

usage: py_beacon.py ARRAYS
"""

import json
import logging
import sys

import numpy as np
import pandas as pd
from beacon.data import DataFetcher, MarketData, ReferenceData
from beacon.data.corporate_actions import CorporateActions
from beacon.index import IndexCalculator, IndexDefinition, MarketCapWeighted

logging.getLogger("beacon").setLevel(logging.ERROR)
market = np.load(sys.argv[1])
days, ids = pd.DatetimeIndex(market["days"]).as_unit("ns"), market["ids"].astype(object)


def quotes():
    latest_review = np.searchsorted(market["reviews"], range(len(days)), side="right") - 1
    return pd.DataFrame(
        {
            "IDENTIFIER": ids.repeat(len(days)),
            "DATE": np.tile(days, len(ids)),
            "CLOSE": market["closes"].T.ravel(),
            "SHARES_OUTSTANDING": market["held"][latest_review].T.ravel(),
        }
    )


def actions(kind, values, ordinary):
    day, security = at = np.nonzero(values != ordinary)
    return pd.DataFrame(
        {"IDENTIFIER": ids[security], "EX_DATE": days[day], "TYPE": kind, "VALUE": values[at]}
    )


listings = {"IDENTIFIER": ids, "NAME": ids, "CURRENCY": "USD", "EXCHANGE": "XNYS"}
history = [actions("DIVIDEND", market["dividends"], 0), actions("SPLIT", market["ratios"], 1)]
data = DataFetcher(
    MarketData.from_dataframe(quotes()),
    ReferenceData.from_dataframe(pd.DataFrame(listings | {"DATE_FROM": days[0]})),
    CorporateActions.from_dataframe(pd.concat(history)),
)
definition = IndexDefinition(
    index_id="B1",
    index_name="B1",
    base_date=f"{days[0]:%Y-%m-%d}",
    base_value=1000.0,
    currency="USD",
    eligibility_rules=[],
    weighting_scheme=MarketCapWeighted(),
    rebalancing_frequency="QUARTERLY",
    calendar="XNYS",
    universe_identifiers=list(ids),
    return_type="TOTAL_RETURN",
)
result = IndexCalculator(definition, data).run(end_date=f"{days[-1]:%Y-%m-%d}")
print(json.dumps({"gross at the close": result.index_levels.iloc[-1]}))
