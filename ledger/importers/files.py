"""Finding the files of an import, and turning their bytes into text."""

import codecs
import re
from collections.abc import Iterable, Iterator
from hashlib import sha256
from os import PathLike
from pathlib import Path
from typing import BinaryIO

from attrs import frozen

from ledger.entries import Origin
from ledger.importers.limits import MAX_FILE_BYTES, in_megabytes
from rules.problems import Problem, Refusal

FilePath = str | PathLike[str]

# The marks of UTF-32 come first, because one of them starts with a mark of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w.-]+)""")
_PACKED = (b"\x1f\x8b", b"%PDF", b"SQLite format", b"PAR1", b"\xfd7zXZ")
# Western words have an accent here and there; other scripts are high bytes throughout.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")
_TOML_KEYS = [re.compile(rf'^[ \t"]*{key}[ \t"]*=', re.I | re.M) for key in ("id", "base.?date")]
_CLUTTER = re.compile(r"\..*|~\$.*|thumbs\.db|desktop\.ini|__macosx|readme(\..*)?|.*\.md", re.I)
_LEDGER_FILES = re.compile(r".*\.db([.-].*)?")


@frozen
class Text:
    content: str
    """With every line ending as a line feed."""
    encoding: str
    warnings: tuple[Problem, ...] = ()


@frozen
class File:
    name: str
    """The path, as the user gave it."""
    data: bytes
    origin: Origin

    @classmethod
    def read(cls, path: FilePath) -> "File":
        name = str(path).encode(errors="replace").decode()
        try:
            with Path(path).open("rb") as stream:
                size = Path(path).stat().st_size
                data = b"" if size > MAX_FILE_BYTES else _all_of(stream, size)
        except OSError as error:
            cause = f"the file cannot be read: {error.strerror}"
            raise Refusal.because(cause, "Check the path and its permissions.", name) from None
        if max(size, len(data)) > MAX_FILE_BYTES:
            cause = f"the file is larger than {in_megabytes(MAX_FILE_BYTES)}"
            raise Refusal.because(cause, "Split it, for example by year.", name)
        return cls(name, data, Origin(Path(name).name, sha256(data).hexdigest()))

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    def is_toml(self, text: Text) -> bool:
        start = text.content[:20_000]
        return self.name.lower().endswith(".toml") or all(key.search(start) for key in _TOML_KEYS)

    def text(self, encoding: str | None = None) -> Text:
        """The file's text. `encoding` is for a file that does not show its own."""
        if self.data.startswith(_PACKED):
            raise self._not_text()
        marked = next((name for mark, name in _MARKS.items() if self.data.startswith(mark)), None)
        known = marked or _unmarked_utf16(self.data) or ("utf-8" if _is_utf8(self.data) else None)
        declared = _DECLARED.match(self.data)
        known = known or encoding or (declared[1].decode() if declared else None)
        content = self._decoded(known or self._western())
        if "\0" in content:
            raise self._not_text()
        if "\r" in content:
            content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        # Joined files keep their byte-order marks, and old ones end with Ctrl-Z.
        content = content.replace("\ufeff", "").rstrip("\x1a")
        return Text(content, known or "cp1252", () if known else (self._assumed_western(content),))

    def _decoded(self, encoding: str) -> str:
        try:
            return self.data.decode(encoding)
        except LookupError:
            cause, place = f"there is no encoding called {encoding!r}", self.name
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            cause, place = f"this line is not valid {encoding}", f"{self.name}:{line}"
        remedy = "Save the file as UTF-8, or name its encoding, such as --encoding cp1250."
        raise Refusal.because(cause, remedy, place)

    def _western(self) -> str:
        if b"\0" in self.data:
            raise self._not_text()
        if not _NOT_WESTERN.search(self.data):
            return "cp1252"
        from charset_normalizer import from_bytes

        likely = from_bytes(self.data[:100_000]).best()
        raise Refusal.because(
            "the file's encoding is neither Unicode nor Western European",
            f"Name it, perhaps --encoding {likely.encoding if likely else 'cp1251'}, "
            "or save the file as UTF-8.",
            self.name,
        )

    def _assumed_western(self, content: str) -> Problem:
        start = next(n for n, letter in enumerate(content) if not letter.isascii())
        line = content.count("\n", 0, start) + 1
        return Problem(
            "the file is not UTF-8, so it was read as Windows-1252",
            "If the letters above are wrong, name the encoding, such as --encoding cp1250.",
            f"{self.name}:{line}",
            excerpt(content.split("\n", line)[line - 1]),
        )

    def _not_text(self) -> Refusal:
        return Refusal.because(
            "this is neither a text file nor a workbook",
            "Unpack it if it is an archive, or save it as CSV or as xlsx with no password.",
            self.name,
        )


def find_files(paths: FilePath | Iterable[FilePath]) -> list[Path]:
    """The files named and those in the folders named, each once, in an order of their own."""
    given = [paths] if isinstance(paths, str | PathLike) else paths
    found = {path.resolve(): path for named in given for path in _files_at(Path(named))}
    return sorted(found.values())


def excerpt(line: str) -> str:
    line = line.strip().replace("\n", " ")
    return line if len(line) <= 160 else f"{line[:157]}..."


def _files_at(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    files = [
        file
        for file in path.rglob("*")
        if file.is_file()
        and not _LEDGER_FILES.fullmatch(file.name)
        and not any(map(_CLUTTER.fullmatch, file.relative_to(path).parts))
    ]
    if not files:
        raise Refusal.because("the folder holds no files to import", "Check the path.", str(path))
    yield from files


def _all_of(stream: BinaryIO, size: int) -> bytes:
    """Up to a little past the limit, since a pipe gives its size as zero."""
    pieces, left = [], MAX_FILE_BYTES
    while left >= 0 and (piece := stream.read(max(size, 1 << 20))):
        pieces.append(piece)
        left -= len(piece)
    return b"".join(pieces)


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:200]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) * 2 // 5:
            return encoding
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False
