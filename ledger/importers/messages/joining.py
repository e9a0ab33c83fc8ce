"""One notice from several messages: its pages, or a reminder and the notification before it."""

from collections import defaultdict
from collections.abc import Sequence

from attrs import evolve

from ledger.importers.messages.notice import Function, Message, Notice, Option
from ledger.importers.messages.sequence import ENDINGS, is_later


def join_pages(messages: Sequence[Message]) -> list[Message]:
    """Each message with its later pages. One that lacks a page counts as damaged."""
    whole = [message for message in messages if not _is_paged(message.notice)]
    paged = sorted(
        (m for m in messages if _is_paged(m.notice)), key=lambda m: (m.notice.page, m.digest)
    )
    firsts = [message for message in paged if message.notice.page == 1]
    pages: dict[str, list[Message]] = defaultdict(list)
    for message in paged:
        pages[_first_page(message, firsts).digest].append(message)
    return whole + [_joined(own) for own in pages.values()]


def laid_over(notification: Notice, reminder: Notice) -> Notice:
    """A reminder, with the details and options of the notification that it leaves out."""
    restated = {detail.qualifier for detail in reminder.details}
    kept = [detail for detail in notification.details if detail.qualifier not in restated]
    options = {_key(option): option for option in notification.options}
    for option in reminder.options:
        earlier = options.get(_key(option))
        options[_key(option)] = _option_over(earlier, option) if earlier else option
    return evolve(
        reminder,
        details=(*kept, *reminder.details),
        options=tuple(options.values()),
        rights_isin=reminder.rights_isin or notification.rights_isin,
        has_prose=notification.has_prose,
    )


def _option_over(earlier: Option, later: Option) -> Option:
    """The later option, with any kind of detail and any movement that it leaves out.

    It may show one account's choice as the default, so it cannot unseat the notification's.
    """
    restated = {detail.qualifier for detail in later.all_details()}
    moves = {(move.is_cash, move.is_debit) for move in later.movements if move.details}
    kept = [
        evolve(move, details=tuple(d for d in move.details if d.qualifier not in restated))
        for move in earlier.movements
        if (move.is_cash, move.is_debit) not in moves
    ]
    sides = {(move.is_cash, move.is_debit) for move in kept}
    return evolve(
        later,
        is_default=earlier.is_default or later.is_default,
        details=(*(d for d in earlier.details if d.qualifier not in restated), *later.details),
        movements=(*kept, *(m for m in later.movements if (m.is_cash, m.is_debit) not in sides)),
    )


def _is_paged(notice: Notice) -> bool:
    is_single = notice.page == 1 and notice.is_last_page
    return not is_single and notice.function not in (*ENDINGS, Function.other)


def _first_page(message: Message, firsts: Sequence[Message]) -> Message:
    """The first page that it names, else the latest of its kind before it, else itself."""
    page = message.notice
    if page.page == 1:
        return message
    named = [m for m in firsts if m.notice.id and m.notice.id in (page.id, *page.follows)]
    alike = [
        first
        for first in firsts
        if (first.notice.function, first.notice.is_advice) == (page.function, page.is_advice)
        and not is_later(first.notice, page)
    ]
    # A replacement's pages all link to the notice that they replace, which is not their first.
    found = [m for m in named if m in alike and m.notice.follows != page.follows] or alike or named
    return max(found, key=lambda first: str(first.notice.prepared or ""), default=message)


def _joined(pages: Sequence[Message]) -> Message:
    notices = [page.notice for page in pages]
    options: dict[tuple[str, str], Option] = {}
    for option in (option for notice in notices for option in notice.options):
        earlier = options.get(_key(option), option)
        options[_key(option)] = evolve(
            earlier,
            is_default=earlier.is_default or option.is_default,
            details=(*earlier.details, *(d for d in option.details if d not in earlier.details)),
            movements=(
                *earlier.movements,
                *(move for move in option.movements if move not in earlier.movements),
            ),
        )
    numbers = {notice.page for notice in notices}
    last = max(numbers) + (not notices[-1].is_last_page)
    missing = next((number for number in range(1, last + 1) if number not in numbers), None)
    faults = [fault for notice in notices for fault in notice.faults]
    notice = evolve(
        notices[0],
        details=tuple(dict.fromkeys(detail for notice in notices for detail in notice.details)),
        options=tuple(options.values()),
        faults=(*faults, *([f"its page {missing} has not come"] if missing else [])),
    )
    return evolve(pages[0], notice=notice, later_pages=tuple(page.digest for page in pages[1:]))


def _key(option: Option) -> tuple[str, str]:
    return option.number, option.code
