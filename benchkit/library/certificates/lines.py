"""A certificate as one line of a text file, which git can compare and merge."""

import math
import re
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, NamedTuple, cast

from benchkit.claims.bounds import Bound
from benchkit.claims.values import sides
from benchkit.model.errors import InputError

Kind = Literal["schedule", "bound", "infeasible"]

VERSION = 1
SCHEDULE_BY = "schedule by "
_TITLE = "# benchkit certificates, version "
# A path begins the spec or an option's value, perhaps with a drive letter. A fraction is no path.
_FOLDERS = re.compile(r"(?:^|(?<==))(?![\d.]+/[\d.]+(?:,|$))(?:[A-Za-z]:)?[^:=]*[/\\]")
_FIELDS = re.compile(
    r"([0-9a-f]{16})\t(schedule|bound|infeasible)\t(-?[0-9][0-9.e+-]{0,30})?\t([^\t]*)\t([^\t]*)"
    r"\t([0-9]{0,20})\t([0-9-]{0,10})\t([^\t]*)\t([^\t]*)\t([^\t]*)"
)


class Credit(NamedTuple):
    """Who found something, with what, and when. Any of it may be unknown."""

    solver: str = ""
    version: str = ""
    seed: int | None = None
    date: str = ""
    author: str = ""
    source: str = ""

    def without_folders(self) -> "Credit":
        """The same credit, with each path in the solver's spec cut down to the name of its file.

        >>> Credit("/my solvers/ga.py:run:net=../a.bin,p=1/2").without_folders().solver
        'ga.py:run:net=a.bin,p=1/2'
        """
        return self._replace(solver=_FOLDERS.sub("", self.solver))

    def __str__(self) -> str:
        """Without the date."""
        solver = " ".join(filter(None, [self.solver, self.version]))
        seed = "" if self.seed is None else f"seed {self.seed}"
        return ", ".join(filter(None, [self.author, self.source, solver, seed])) or "unknown"


class Line(NamedTuple):
    """A schedule with its value, or a solver's claim to have proved a bound or infeasibility.

    `digest` is the start of the instance's, and `word` the encoded schedule.
    """

    digest: str
    kind: Kind
    value: float | None
    credit: Credit
    word: str = ""

    def text(self) -> str:
        """Cells between tabs. The last is a checksum of the others."""
        cells = [self.digest, self.kind, self.value, *self.credit.without_folders(), self.word]
        body = "\t".join("" if cell is None else " ".join(str(cell).split()) for cell in cells)
        return f"{body}\t{_checksum(body)}"

    def bound(self, sense: str) -> Bound:
        """The line as a bound. A schedule was checked when it was stored; a proof stays a claim."""
        of_schedule, of_proof = sides(sense)
        date = self.credit.date
        if self.kind == "schedule":
            return Bound(self.value, of_schedule, f"{SCHEDULE_BY}{self.credit}", date, checked=True)
        source = f"proved by {self.credit}"
        if self.kind == "infeasible":
            return Bound(None, "infeasible", source, date, proved=True)
        return Bound(self.value, of_proof, source, date, proved=True)


_COLUMNS = "\t".join(["# digest", "kind", "value", *Credit._fields, "schedule", "checksum"])


def file_text(lines: Iterable[Line]) -> str:
    """The same lines give the same text, in whatever order they come."""
    return "\n".join([f"{_TITLE}{VERSION}", _COLUMNS, *sorted(map(Line.text, lines)), ""])


def is_certificates(path: Path) -> bool:
    """Whether a file begins as one of certificates does."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _TITLE.encode() in file.read(200).replace(b"\0", b"")


def parse_lines(text: str, source: str) -> list[Line | InputError]:
    """Each line, or what is wrong with it. Raises InputError if this is no file of certificates."""
    rows = [row.strip(" \r") for row in text.split("\n")]
    version = rows[0].removeprefix(_TITLE).strip()
    if not rows[0].startswith(_TITLE) or not version.isdecimal():
        raise InputError(f"does not begin with '{_TITLE}{VERSION}'", source)
    if version != str(VERSION):
        raise InputError(f"is of version {version}; upgrade benchkit", source)
    numbered = enumerate(rows, 1)
    return [_parse(row, source, n) for n, row in numbered if row.strip() and row[0] != "#"]


def _checksum(body: str) -> str:
    return f"{zlib.crc32(body.encode(errors='backslashreplace')):08x}"


def _parse(row: str, source: str, number: int) -> Line | InputError:
    body, _, checksum = row.rpartition("\t")
    if checksum != _checksum(body):
        return InputError("the line has been changed: it fails its checksum", source, number)
    cells = _FIELDS.fullmatch(body)
    if cells is None:
        return InputError("the line does not have the cells of a certificate", source, number)
    digest, kind, figure, solver, version, seed, date, author, origin, word = cells.groups()
    value = _number(figure)
    if (value is None) != (kind == "infeasible") or bool(word) != (kind == "schedule"):
        return InputError(f"the value or the schedule does not fit the kind {kind}", source, number)
    credit = Credit(solver, version, int(seed) if seed else None, date, author, origin)
    return Line(digest, cast(Kind, kind), value, credit.without_folders(), word)


def _number(figure: str | None) -> float | None:
    if figure is None:
        return None
    try:
        value = int(figure) if figure.lstrip("-").isdecimal() else float(figure)
    except ValueError:
        return None
    return value if math.isfinite(value) else None
