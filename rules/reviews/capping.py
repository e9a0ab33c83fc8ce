"""Caps on weights (Cboe 4.3). Each step is solved exactly, so none can go round for ever."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from math import ceil

from rules.numbers import ONE, ZERO, exact, kept
from rules.problems import Refusal
from rules.review_settings.settings import Capping
from rules.reviews.wording import percent

Weights = dict[str, Decimal]

TOP = 5
_UCITS_COMPANY, _UCITS_LARGE, _UCITS_ALL_LARGE = Decimal("0.1"), Decimal("0.05"), Decimal("0.4")
_UCITS_REST = Decimal("0.045")
_ROUNDS = 50


@exact
def in_proportion(sizes: Mapping[str, Decimal], total: Decimal = ONE) -> Weights:
    whole = sum(sizes.values(), ZERO)
    return {name: size * total / whole for name, size in sizes.items()}


@exact
def capped(sizes: Mapping[str, Decimal], caps: Capping, companies: Mapping[str, str]) -> Weights:
    """Weights in proportion to `sizes`, as far as the caps allow, or a refusal."""
    weights = in_proportion(sizes)
    single = caps.single or ONE
    if len(weights) * single < 1:
        raise _impossible(f"a cap of {percent(single)} on each member", len(weights), ONE / single)
    # Only a top-five cap can undo the UCITS limits, so one round is nearly always enough.
    for _ in range(_ROUNDS):
        weights = _filled(weights, dict.fromkeys(weights, single), ONE)
        if caps.ucits:
            weights = _ucits(weights, single, companies)
        if caps.top5:
            weights = _top_capped(weights, caps.top5)
        if not caps.ucits or _meets_ucits(_by_company(weights, companies)):
            return weights
    raise Refusal.because(
        f"the top-five cap and the UCITS limits cannot both be met by {len(weights)} members",
        "Raise capping.top5, or select more members.",
    )


@exact
def top_weight(weights: Mapping[str, Decimal], count: int) -> Decimal:
    return sum(sorted(weights.values(), reverse=True)[:count], ZERO)


def _filled(weights: Weights, limits: Weights, total: Decimal) -> Weights:
    """`total` shared out in proportion, with what a limit cuts off going to the others."""
    result = {}
    free = sum(weights.values(), ZERO)
    for name in sorted(weights, key=lambda name: (limits[name] / weights[name], name)):
        result[name] = min(limits[name], weights[name] * total / free)
        total -= result[name]
        free -= weights[name]
    return result


def _floored(weights: Weights, floor: Decimal, total: Decimal) -> Weights:
    """`total` shared out in proportion, but with no share below `floor`."""
    result = {}
    free = sum(weights.values(), ZERO)
    for name in reversed(_largest_first(weights)):
        result[name] = max(floor, weights[name] * total / free)
        total -= result[name]
        free -= weights[name]
    return result


def _top_capped(weights: Weights, cap: Decimal) -> Weights:
    """The top five are cut in proportion, and no other member may pass the fifth."""
    if kept(top_weight(weights, TOP)) <= cap:
        return weights
    if len(weights) * cap < TOP:
        raise _impossible(f"a cap of {percent(cap)} on the top five", len(weights), TOP / cap)
    order = _largest_first(weights)
    top, rest = ({name: weights[name] for name in part} for part in (order[:TOP], order[TOP:]))
    fifth = max(min(in_proportion(top, cap).values()), (1 - cap) / len(rest))
    return _floored(top, fifth, cap) | _filled(rest, dict.fromkeys(rest, fifth), 1 - cap)


def _ucits(weights: Weights, single: Decimal, companies: Mapping[str, str]) -> Weights:
    lines: dict[str, Weights] = defaultdict(dict)
    for name, weight in weights.items():
        lines[companies[name]][name] = weight
    start = _by_company(weights, companies)
    limits = {company: min(_UCITS_COMPANY, single * len(lines[company])) for company in start}
    # Each round lowers one more company's limit at least, until the limits add up to too little.
    while sum(limits.values()) >= 1:
        totals = _filled(start, limits, ONE)
        if _meets_ucits(totals):
            return {
                name: weight
                for company, own in lines.items()
                for name, weight in _filled(
                    own, dict.fromkeys(own, single), totals[company]
                ).items()
            }
        cumulative = ZERO
        for company in sorted(totals, key=lambda c: (-kept(totals[c]), -start[c], c)):
            cumulative += totals[company]
            if kept(cumulative) > _UCITS_ALL_LARGE:
                limits[company] = min(limits[company], _UCITS_REST)
    raise Refusal.because(
        f"UCITS 5/10/40 capping cannot be met by {len(start)} companies: their limits add up to "
        f"{percent(sum(limits.values(), ZERO))}",
        "Select more companies. It takes 18: four at 10%, and the others at up to 4.5%.",
    )


def _meets_ucits(totals: Weights) -> bool:
    large = [weight for weight in totals.values() if kept(weight) > _UCITS_LARGE]
    return (
        kept(max(totals.values())) <= _UCITS_COMPANY and kept(sum(large, ZERO)) <= _UCITS_ALL_LARGE
    )


def _by_company(weights: Weights, companies: Mapping[str, str]) -> Weights:
    totals: Weights = defaultdict(Decimal)
    for name, weight in weights.items():
        totals[companies[name]] += weight
    return dict(totals)


def _largest_first(weights: Weights) -> list[str]:
    return sorted(weights, key=lambda name: (-weights[name], name))


def _impossible(cap: str, members: int, needed: Decimal) -> Refusal:
    return Refusal.because(
        f"{cap} cannot be met by {members} members: it takes at least {ceil(needed)}",
        "Raise the cap in [capping], or select more members.",
    )
