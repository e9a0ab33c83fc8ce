"""Typer reads a command's options from its signature, so shared options are grafted on there."""

from collections.abc import Callable, Iterable
from inspect import Parameter, Signature


def optional(name: str, annotation: object) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def taking(parameters: Iterable[Parameter], command: Callable[..., None]) -> Callable[..., None]:
    """Declare the parameters of a command that is written as `(**arguments)`."""
    declared = [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in parameters]
    command.__signature__ = Signature(declared)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in declared}
    return command
