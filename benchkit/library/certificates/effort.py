"""The CPU time that campaigns have spent on each instance, kept in `COLLECTION/SET.effort.csv`.

It tells users how hard a provisional value is to beat, and lets a campaign go on where one on
another machine has stopped.
"""

import csv
import io
import logging
import math
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from benchkit.files import write_file
from benchkit.formats.text.decoding import read_text
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates import shelf
from benchkit.model.errors import InputError

SUFFIX = ".effort.csv"
_TITLE = "# benchkit search effort, version 1"
_COLUMNS = ["digest", "solver", "cpu_seconds", "longest_try"]
_log = logging.getLogger("benchkit")


class Effort(NamedTuple):
    """One solver's CPU seconds on one instance, and the limit of its longest try."""

    seconds: float = 0
    longest_try: float = 0

    def after_try(self, seconds: float, limit: float) -> "Effort":
        return Effort(self.seconds + seconds, max(self.longest_try, limit))


Efforts = dict[str, dict[str, Effort]]
"""By digest, and then by solver."""


def efforts_of(home: InstanceSet, folders: Iterable[Path] = ()) -> Efforts:
    """What the library, the store and these folders have recorded. A damaged file is left out."""
    found: Efforts = defaultdict(dict)
    for folder in (shelf.bundled_shelf(), shelf.own_shelf(), *folders):
        try:
            _take(found, read_efforts(folder / f"{home.id}{SUFFIX}"))
        except InputError as error:
            _log.warning("%s; the file is left out", error)
    return found


def read_efforts(path: Path) -> Efforts:
    """The rows of a file, which may be absent."""
    found: Efforts = defaultdict(dict)
    if not path.is_file():
        return found
    title, *lines = read_text(path).split("\n")
    if title.strip(' ,"') != _TITLE:
        raise InputError(f"does not begin with '{_TITLE}'", str(path), 1)
    for number, line in enumerate(lines, 2):
        try:
            cells = next(csv.reader([line]), [])
            if any(cells) and cells != _COLUMNS:
                digest, solver, *figures = cells
                effort = Effort(*map(float, figures))
                if len(figures) != len(effort) or not all(0 <= f < math.inf for f in effort):
                    raise ValueError
                _take(found, {digest: {solver: effort}})
        except (ValueError, TypeError, csv.Error):
            cause = f"expected the cells {', '.join(_COLUMNS)}; restore or delete the line"
            raise InputError(cause, str(path), number) from None
    return found


def add_efforts(path: Path, efforts: Efforts) -> None:
    """Put records into a file. Adding the same ones again changes nothing."""
    with shelf.lock():
        held = read_efforts(path)
        _take(held, efforts)
        rows = [
            [digest, solver, f"{effort.seconds:.2f}", f"{effort.longest_try:.3g}"]
            for digest, own in held.items()
            for solver, effort in own.items()
        ]
        if rows:
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows([_COLUMNS, *sorted(rows)])
            write_file(path, f"{_TITLE}\n{text.getvalue()}")


def _take(held: Efforts, new: Efforts) -> None:
    """Keep the greater of two records, because a later one includes those before it."""
    for digest, own in new.items():
        for solver, effort in own.items():
            held[digest][solver] = Effort(*map(max, effort, held[digest].get(solver, Effort())))
