"""What is known about a security."""

from datetime import date

from msgspec import Struct, structs


class Security(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """A security's particulars from one day on. Its `id` and currency never change."""

    id: str
    currency: str
    since: date | None = None
    """None for the particulars that hold from the start."""
    name: str | None = None
    ticker: str | None = None
    isin: str | None = None
    country: str | None = None
    """Where its dividends are taxed."""
    company: str | None = None
    sector: str | None = None
    exchange: str | None = None
    type: str | None = None
    """Such as `ordinary`, `preference`, `reit` or `depositary_receipt`."""
    incorporation: str | None = None
    listing_country: str | None = None
    listed: date | None = None
    """Its first day of trading."""

    def updated_by(self, change: "Security") -> "Security":
        """These particulars, with those that a later record gives."""
        given = {name: value for name, value in structs.asdict(change).items() if value is not None}
        return structs.replace(self, **given)
