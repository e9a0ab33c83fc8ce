"""A `postgresql://` URL: where it leads, and how to speak of it without its password."""

import os
import re
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Self

import psycopg
from attrs import field, frozen
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from rules.problems import Refusal

# A setting that is given, even empty, is never taken from PGHOST, PGOPTIONS and their like.
_PLACE = {"host": "", "hostaddr": "", "port": "", "dbname": "", "options": ""}
_DEFAULTS = {"connect_timeout": "10", "keepalives_idle": "30", "application_name": "exdate"}
_FORM = (
    "Write it as postgresql://ROLE@HOST:PORT/DATABASE. Keep the password in ~/.pgpass or "
    "PGPASSWORD, or percent-encode it (@ is %40, / is %2F and % is %25)."
)


@frozen
class PostgresURL:
    settings: dict[str, str] = field(repr=False)

    @classmethod
    def parse(cls, location: str) -> Self:
        """Refusals never quote the URL: in a malformed one, any part may be the password."""
        try:
            given = {name: str(value) for name, value in conninfo_to_dict(location).items()}
        except (psycopg.Error, UnicodeError):
            raise Refusal.because("the ledger's URL cannot be read", _FORM) from None
        settings = _PLACE | _DEFAULTS | given | {"client_encoding": "UTF8"}
        has_port = re.fullmatch(r"[\d,]*", settings["port"])
        if "@" in settings["host"] + settings["dbname"] or not has_port:
            raise Refusal.because("the ledger's URL cannot be read", _FORM)
        if not settings["dbname"] or "service" in settings:
            raise Refusal.because("the ledger's URL must name its database, and no service", _FORM)
        return cls(settings)

    @property
    def name(self) -> str:
        host, port = self.settings["host"] or self.settings["hostaddr"], self.settings["port"]
        return f"postgresql://{host}{':' if port else ''}{port}/{self.settings['dbname']}"

    @property
    def names_a_schema(self) -> bool:
        return "search_path" in self.settings["options"]

    def conninfo(self) -> str:
        return make_conninfo(**self.settings)

    def cache_path(self) -> Path:
        """A file in the user's own cache folder, since there is no ledger file to stand beside."""
        place = "\n".join(self.settings[name] for name in _PLACE)
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
        folder = Path(home, "exdate")
        with suppress(OSError):  # Without a cache, answers are only slower.
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return folder / f"{sha256(place.encode()).hexdigest()[:16]}.cache"
