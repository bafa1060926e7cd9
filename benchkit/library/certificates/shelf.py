"""Folders of certificates: `COLLECTION/SET.tsv`, and beside it `COLLECTION/SET/*.tsv`.

The first holds the set's best lines. Each of the others is one contribution.
"""

import logging
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from benchkit.files import bundled, write_file
from benchkit.formats.text.decoding import read_text
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates.lines import Line, file_text, parse_lines
from benchkit.library.store import database
from benchkit.model.errors import InputError

_log = logging.getLogger("benchkit")


def bundled_shelf() -> Path:
    """The certificates that come with benchkit."""
    return bundled("instances", "certificates")


def own_shelf() -> Path:
    """Those that the user has found or added."""
    return database.home() / "certificates"


def fetched_shelf() -> Path:
    """Other people's schedules, as they were checked on arrival."""
    return database.home() / "schedules"


def added_tables() -> Path:
    """The tables of bounds that the user has added. One may have its schedules beside it."""
    return database.home() / "own-bounds"


def files_of_tables() -> list[Path]:
    """The schedules behind added tables, which may be for instances outside the library."""
    return sorted(added_tables().glob("*.tsv"))


def files_of(home: InstanceSet, shelves: Iterable[Path]) -> list[Path]:
    """The files that these shelves have for a set."""
    files = []
    for shelf in shelves:
        files += [shelf / f"{home.id}.tsv", *sorted((shelf / home.id).glob("*.tsv"))]
    return [path for path in files if path.is_file()]


def own_files(home: InstanceSet) -> list[Path]:
    """A set's files, without those of schedules that others have published."""
    return files_of(home, [bundled_shelf(), own_shelf()])


def all_files(home: InstanceSet) -> list[Path]:
    """Every file that counts for a set."""
    return own_files(home) + published_files(home)


def published_files(home: InstanceSet) -> list[Path]:
    """The files of schedules that others have published, or that came with a collection."""
    return files_of(home, [fetched_shelf() if home.pack is None else home.pack / "checked"])


def packed_files(home: InstanceSet) -> list[Path]:
    """A collection's certificates as they came, with any that do not hold."""
    path = home.root / "certificates" / f"{home.id.partition('/')[2]}.tsv"
    return [path] if home.pack is not None and path.is_file() else []


def read_file(path: Path) -> list[Line | InputError]:
    """Each line of a file, or what is wrong with it."""
    status = path.stat()
    return _read(path, (status.st_ino, status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=64)
def _read(path: Path, state: object) -> list[Line | InputError]:
    return parse_lines(read_text(path), str(path))


def lines_in(paths: Iterable[Path]) -> dict[str, list[Line]]:
    """By digest. A damaged line or file costs a warning, and counts for nothing."""
    found = defaultdict(list)
    for path in paths:
        try:
            lines = read_file(path)
        except InputError as error:
            lines = [error]
        for line in lines:
            if isinstance(line, Line):
                found[line.digest].append(line)
        if faults := [line for line in lines if isinstance(line, InputError)]:
            remedy = "restore or delete the file"
            if path.is_relative_to(fetched_shelf()):
                remedy = f"`benchkit fetch {path.parent.relative_to(fetched_shelf())}` restores it"
            audit = "`benchkit certificate audit` lists all that is left out"
            _log.warning("%s; %s; %s", faults[0], audit, remedy)
    return dict(found)


def best_lines(lines: Iterable[Line], sense: str) -> list[Line]:
    """Of one instance's lines, the best of each kind. Of equals, the older one stays."""

    def rank(line: Line) -> tuple[float, str, str]:
        wants_less = (line.kind == "schedule") == (sense == "min")
        return (line.value or 0) * (1 if wants_less else -1), line.credit.date or "9", line.text()

    return list({line.kind: line for line in sorted(lines, key=rank, reverse=True)}.values())


def best_schedule_line(lines: Iterable[Line], sense: str) -> Line | None:
    """The best of one instance's schedules."""
    return next((line for line in best_lines(lines, sense) if line.kind == "schedule"), None)


def add_lines(path: Path, lines: Iterable[Line], senses: dict[str, str]) -> list[Line]:
    """Puts the lines that improve a file into it, and gives them. `senses` is by digest.

    Raises:
        InputError: If the file has a damaged line, which writing it anew would lose.
    """
    from filelock import FileLock

    lock = database.home() / "certificates.lock"
    lock.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(lock):
        held: dict[str, list[Line]] = defaultdict(list)
        for old in read_file(path) if path.exists() else ():
            if isinstance(old, InputError):
                raise InputError(f"{old.cause}; restore or delete it", old.source, old.place)
            held[old.digest].append(old)
        added: dict[tuple[str, str], Line] = {}
        for line in lines:
            own = held[line.digest]
            best = best_lines([*own, line], senses[line.digest])
            is_new = all((old.kind, old.value) != (line.kind, line.value) for old in own)
            if is_new and line in best:
                held[line.digest] = best
                added[line.digest, line.kind] = line
        if added:
            write_file(path, file_text(line for own in held.values() for line in own))
    return list(added.values())
