"""The rulebook presets. Any module here that has `PRESETS` adds to them."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from rules.problems import Refusal, suggestion
from rules.rulebooks.settings import Rulebook


@cache
def presets() -> dict[str, Rulebook]:
    modules = [import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)]
    return {book.name: book for module in modules for book in getattr(module, "PRESETS", ())}


def preset(name: str) -> Rulebook:
    if name not in presets():
        raise Refusal.because(
            f"there is no rulebook called {name!r}",
            f"{suggestion(name, presets())}The rulebooks are: {', '.join(presets())}.",
        )
    return presets()[name]
