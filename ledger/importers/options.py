"""What a person can say about a file that the file does not say itself."""

from collections.abc import Mapping
from typing import Literal

from attrs import Factory, frozen

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]


@frozen(kw_only=True)
class ReadingOptions:
    """What the options of `exdate import` say about a file that does not say it itself."""

    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    columns: Mapping[str, str] = Factory(dict)
    """Our name for each heading that we do not know; `ignore` leaves a column out."""
    encoding: str | None = None
    sheet: str | None = None
    table: str | None = None
    """The kind of table, where its headings could be those of two."""
    security: str | None = None
    currency: str | None = None
    source: str | None = None
    skip_unknown: bool = False
