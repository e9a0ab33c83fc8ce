"""Exdate's Python API: an event-sourced corporate-action ledger for equity indices.

`dir(exdate)` lists its names, which are those of `projections.api`.
"""

from projections.api import __all__ as __all__
from projections.api import __dir__ as __dir__
from projections.api import __getattr__ as __getattr__
