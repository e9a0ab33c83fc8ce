"""Who gets the places: the buffer and the order of replacement of Cboe 4.2.1."""

from collections.abc import Collection, Mapping
from math import floor

from attrs import frozen

from rules.numbers import exact
from rules.problems import Refusal
from rules.review_settings.settings import Selection
from rules.rulebooks.settings import Reviews


@frozen
class Buffer:
    count: int
    enter_rank: int
    """A non-member of this rank or better enters."""
    leave_rank: int
    """A member of this rank or worse leaves."""


@frozen
class Verdict:
    is_in: bool
    reason: str
    rank: int | None = None


@exact
def buffer_of(selection: Selection, preset: Reviews, places_above: int = 0) -> Buffer | None:
    """The thresholds, moved down by the places of the larger tiers; None with no fixed count.

    A buffer of a tenth gives each row of Cboe's table: 18 and 23 for 20, 22 and 28 for 25...
    """
    count = selection.count
    if count is None:
        return None
    enter, leave = selection.enter_rank or count, selection.leave_rank or count + 1
    if preset.buffer and (selection.enter_rank, selection.leave_rank) == (None, None):
        enter, leave = floor(count * (1 - preset.buffer)), floor(count * (1 + preset.buffer)) + 1
    return Buffer(count, max(enter, 1) + places_above, leave + places_above)


def select(
    ranks: Mapping[str, int],
    members: Collection[str],
    buffer: Buffer | None,
    assured: Collection[str] = (),
) -> dict[str, Verdict]:
    """A verdict on each ranked contender. `assured` ones have a place whatever their rank."""
    if buffer is None:
        return {name: Verdict(True, "eligible") for name in ranks}
    if len(assured) > buffer.count:
        raise Refusal.because(
            f"{len(assured)} securities are to be included, but there are {buffer.count} places",
            "Include fewer, or raise selection.count.",
        )
    order = sorted((name for name in ranks if name not in assured), key=ranks.__getitem__)
    inside = [name for name in order if name in members]
    outside = [name for name in order if name not in members]
    verdicts = {name: _unmoved(name in members, ranks[name], buffer) for name in order}
    places = buffer.count - len(assured)

    while len(inside) > places:
        verdicts[inside.pop()] = Verdict(False, f"lowest ranked, with only {buffer.count} places")
    for _ in range(min(places - len(inside), len(outside))):
        verdicts[outside.pop(0)] = Verdict(True, "highest ranked for a vacant place")
    while inside and outside and ranks[outside[0]] < ranks[inside[-1]]:
        entrant, leaver = outside.pop(0), inside.pop()
        has_risen = ranks[entrant] <= buffer.enter_rank
        has_fallen = ranks[leaver] >= buffer.leave_rank
        if not (has_risen or has_fallen):
            break
        risen = f"has risen into the top {buffer.enter_rank}"
        fallen = f"has fallen out of the top {buffer.leave_rank - 1}"
        verdicts[entrant] = Verdict(True, risen if has_risen else f"replaces {leaver}")
        verdicts[leaver] = Verdict(False, fallen if has_fallen else f"makes way for {entrant}")
    return verdicts


def _unmoved(is_member: bool, rank: int, buffer: Buffer) -> Verdict:
    if is_member:
        stays = f"still in the top {buffer.leave_rank - 1}"
        return Verdict(True, stays if rank < buffer.leave_rank else "no better candidate")
    misses = f"not in the top {buffer.enter_rank}"
    return Verdict(False, misses if rank > buffer.enter_rank else "no place left")
