"""Every command, by task. A command's module is imported only when it is needed."""

from collections.abc import Callable, Mapping

from attrs import frozen


@frozen
class Group:
    """A command that has commands of its own, such as `review`."""

    help: str
    commands: Mapping[str, Callable[..., None]]
    synonyms: Callable[[str], Callable[..., None] | None] | None = None
    """The command for a word that is not listed, if there is one."""


# Each command names its module in `cli.commands`, and its function or `Group` there.
MENU = {
    "Start": {
        "demo": "demo:demo",
        "example": "example:example",
        "init": "init:init",
        "new": "new:new",
        "completion": "completion:completion",
    },
    "Record": {
        "import": "importing:import_files",
        "recipe": "importing:RECIPE",
        "announce": "announce:ANNOUNCE",
        "amend": "amend:amend",
        "cancel": "amend:cancel",
        "override": "amend:override",
        "withdraw": "withdraw:WITHDRAW",
        "undo": "withdraw:undo",
        "calendar": "calendars:CALENDAR",
        "messages": "messages:MESSAGES",
    },
    "Calculate": {
        "levels": "levels:levels",
        "weights": "levels:weights",
        "adjustments": "explain:adjustments",
        "explain": "explain:explain",
        "upcoming": "forecast:upcoming",
        "compare": "forecast:compare",
        "reconcile": "reconcile:reconcile",
        "diagnose": "reconcile:diagnose",
        "intraday": "intraday:intraday",
    },
    "Look up": {
        "indices": "listings:indices",
        "securities": "listings:securities",
        "company": "company:company",
        "actions": "listings:actions",
        "prices": "listings:prices",
        "rules": "listings:rules",
    },
    "Review": {
        "review": "review:REVIEW",
        "monitor": "monitor:monitor",
    },
    "Publish and correct": {
        "status": "status:status",
        "publish": "publish:publish",
        "dissemination": "dissemination:DISSEMINATION",
        "restatements": "restate:restatements",
        "restate": "restate:restate",
        "stand": "restate:stand",
        "notice": "restate:notice",
        "diff": "diff:diff",
    },
    "Audit": {
        "log": "log:log",
        "seal": "verify:seal",
        "verify": "verify:verify",
        "export": "backup:export",
        "restore": "backup:restore",
        "minute": "governance:minute",
        "approvals": "governance:APPROVALS",
        "report": "report:report",
        "tables": "report:tables",
    },
}
