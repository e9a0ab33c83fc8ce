"""The rate at which tax is withheld from a payment."""

from decimal import Decimal

from rules.actions.terms import Action
from rules.numbers import ONE, ZERO
from rules.problems import Refusal
from rules.securities import Security
from rules.treatments.situation import Market


def is_marked_taxable(action: Action) -> bool:
    return bool(action.taxable) or action.tax_rate is not None


def withholding_rate(action: Action, market: Market) -> Decimal:
    rate = action.tax_rate
    if rate is None:
        rate = _country_rate(action, market.security(action.security), market)
    if market.rulebook.dividends.tax_credits:
        # Solactive 2.1.1.3.1
        rate *= ONE - (action.franking or ZERO) - (action.conduit_income or ZERO)
    return rate


def _country_rate(action: Action, security: Security, market: Market) -> Decimal:
    if action.tax_kind:
        part = ONE if action.tax_kind_part is None else action.tax_kind_part
        return _blended(part, action.tax_kind, security, market)
    if market.rulebook.dividends.tax_credits:
        if action.imputation_credit and action.amount:
            # Solactive 2.1.1.3.9
            company = _recorded_rate(security, "company", market)
            imputed = action.imputation_credit * (ONE - company) / company / action.amount
            return _blended(min(imputed, ONE), "imputed", security, market)
        # Solactive 2.1.1.3.6: only some countries have a rate of their own for these.
        if security.type == "reit" and market.tax_rate(security.country or "", "reit") is not None:
            return _recorded_rate(security, "reit", market)
    return _recorded_rate(security, "", market)


def _blended(part: Decimal, kind: str, security: Security, market: Market) -> Decimal:
    rate = part * _recorded_rate(security, kind, market)
    return rate if part == ONE else rate + (ONE - part) * _recorded_rate(security, "", market)


def _recorded_rate(security: Security, kind: str, market: Market) -> Decimal:
    if security.country is None:
        raise Refusal.because(
            f"{security.id} has no country, so its withholding tax is unknown",
            "Import its country in a securities table, or amend the action with --tax-rate.",
        )
    rate = market.tax_rate(security.country, kind)
    if rate is None:
        source = market.definition.sources.tax
        raise Refusal.because(
            f"there is no tax rate for {security.country}"
            + (f" of kind {kind}" if kind else "")
            + (f" from source {source}" if source else ""),
            "Import one in a tax table (0 if nothing is withheld), or amend the action with "
            "--tax-rate.",
        )
    return rate
