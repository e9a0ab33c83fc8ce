"""Where an index looks for its members."""

from decimal import Decimal

from rules.currencies import major
from rules.review_settings.settings import Universe
from rules.reviews.eligibility.candidate import Candidate
from rules.reviews.eligibility.free_float import investable
from rules.securities import Security

_TWO_NATIONALITIES_FROM = Decimal("0.5")


def outside(candidate: Candidate, universe: Universe) -> str | None:
    """Why a security is not in the universe, or None if it is."""
    security = candidate.security
    countries = {security.country}
    if universe.nationality_among:
        countries = {*nationalities(candidate, universe.nationality_among)}
        if not countries:
            return "no nationality in the series"
    for name, own, allowed in (
        ("country", countries, universe.countries),
        ("exchange", {security.exchange}, universe.exchanges),
        ("currency", {security.currency, major(security.currency)[0]}, universe.currencies),
        ("type", {security.type or "ordinary"}, universe.types),
        ("sector", _sector_levels(security.sector), universe.sectors),
    ):
        if allowed and own.isdisjoint(allowed):
            given = max(filter(None, own), key=lambda text: (len(text), text), default="not given")
            return f"outside the universe: its {name} is {given}"
    return _foreign_quote(security, universe)


def _foreign_quote(security: Security, universe: Universe) -> str | None:
    """Cboe 3.1."""
    country = security.listing_country or security.country
    home = universe.home_currencies.get(country or "")
    if home and major(security.currency)[0] != major(home)[0]:
        return f"outside the universe: listed in {country}, but quoted in {security.currency}"
    return None


def nationalities(candidate: Candidate, series: tuple[str, ...]) -> set[str]:
    """The countries of the series that a security belongs to (Cboe 3.3)."""
    security, capital = candidate.security, candidate.capital
    primary = security.listing_country or security.country
    home = security.incorporation or security.country
    found = {primary}
    if capital and capital.other_listings:
        if investable(capital) >= _TWO_NATIONALITIES_FROM:
            found.add(home)
        if primary not in series:
            listed = set(capital.other_listings).intersection(series)
            found = {home} if home in listed else {*listed}
    return {country for country in series if country in found}


def _sector_levels(sector: str | None) -> set[str | None]:
    """A numbered sector lies within each two-digit level above it: 3010 is in 30 (Cboe 8)."""
    if sector is None or not sector.isdecimal():
        return {sector}
    return {sector, *(sector[:length] for length in range(2, len(sector), 2))}
