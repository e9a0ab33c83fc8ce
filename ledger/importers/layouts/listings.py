"""An exchange's file can list one security on several of its markets."""

from collections import defaultdict
from decimal import Decimal

from attrs import evolve

from ledger.directory import Directory
from ledger.importers.tables.layout import Row, Table
from rules.securities import Security

_Listing = tuple[str, str]
"""A symbol and a market."""


def main_listings(table: Table, directory: Directory) -> tuple[Table, list[str]]:
    """The table with one listing of each security, where it is clear which; and a remark."""
    if not any("exchange" in row.cells or "isin" in row.cells for row in table.rows):
        return table, []
    listings: dict[str, dict[_Listing, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in table.rows:
        security = row.cells["security"]
        listing = (row.cells.get("called", security), row.cells.get("exchange", ""))
        listings[security][listing].append(row)
    rows: list[Row] = []
    chosen = []
    for security, by_listing in listings.items():
        if main := _main(by_listing, directory.on(security)):
            chosen.append(" on ".join(filter(None, main)))
        rows += by_listing[main] if main else (row for some in by_listing.values() for row in some)
    remark = f"of several listings, took {', '.join(chosen[:5])}{', ...' * (len(chosen) > 5)}"
    return evolve(table, rows=rows), [remark] if chosen else []


def _main(listings: dict[_Listing, list[Row]], security: Security) -> _Listing | None:
    rows = [row for some in listings.values() for row in some]
    days = {row.cells["date"] for row in rows}
    if len(listings) == 1 or len(days) == len(rows):
        return None  # A change of symbol or of market, not a second listing.
    for is_ours in (
        lambda listing: listing[1] == security.exchange,
        lambda listing: listing[0] in (security.ticker, security.id),
        lambda listing: listings[listing][0].cells.get("currency") == security.currency,
    ):
        if len(ours := list(filter(is_ours, listings))) == 1:
            return ours[0]
    if len({(row.cells["date"], row.cells["close"]) for row in rows}) > len(days):
        return None
    # Their closes agree, so the choice is only of whose volume to keep.
    return max(sorted(listings), key=lambda listing: _volume(listings[listing]))


def _volume(rows: list[Row]) -> Decimal:
    return max(Decimal(row.cells.get("volume", 0)) for row in rows)
