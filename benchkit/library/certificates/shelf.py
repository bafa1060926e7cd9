"""Folders of certificates: `COLLECTION/SET.tsv`, and beside it `COLLECTION/SET/*.tsv`.

The first holds the set's best lines. Each of the others is one contribution.
"""

import logging
from collections import defaultdict
from collections.abc import Iterable
from contextlib import AbstractContextManager
from functools import lru_cache
from pathlib import Path

from benchkit.claims.judging import Evidence
from benchkit.claims.values import Scale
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


def lines_of(digest: str, paths: Iterable[Path]) -> list[Line]:
    """The lines of one instance."""
    return lines_in(paths).get(digest, [])


def best_lines(lines: Iterable[Line], sense: str) -> list[Line]:
    """Of one instance's lines, the best of each kind. Of equals, the older one stays."""

    def rank(line: Line) -> tuple[float, str, str]:
        wants_less = (line.kind == "schedule") == (sense == "min")
        return (line.value or 0) * (1 if wants_less else -1), line.credit.date or "9", line.text()

    return list({line.kind: line for line in sorted(lines, key=rank, reverse=True)}.values())


def best_schedule_line(lines: Iterable[Line], sense: str) -> Line | None:
    """The best of one instance's schedules."""
    return next((line for line in best_lines(lines, sense) if line.kind == "schedule"), None)


def add_lines(path: Path, lines: Iterable[Line], scales: dict[str, Scale]) -> list[Line]:
    """Put the lines that improve a file into it, and return them. `scales` is by digest.

    A proof that one of the file's schedules refutes is not added, or is removed if it was there.

    Raises:
        InputError: If the file has a damaged line, which writing it anew would lose.
    """
    with lock():
        held = _whole_file(path)
        added = []
        for digest, new in _by_digest(lines).items():
            old = held[digest]
            known = {(line.kind, line.value) for line in old}
            new = [line for line in new if (line.kind, line.value) not in known]
            scale = scales[digest]
            held[digest] = best_lines(_unrefuted([*old, *new], Evidence(scale)), scale.sense)
            added += [line for line in held[digest] if line in new]
        if added:
            write_file(path, file_text(line for own in held.values() for line in own))
    return added


def remove_refuted(path: Path, evidence: dict[str, Evidence]) -> None:
    """Remove the proofs from a file that the evidence refutes. `evidence` is by digest."""
    with lock():
        held = _whole_file(path)
        kept = {d: _unrefuted(own, evidence[d]) for d, own in held.items() if d in evidence}
        if any(own != held[digest] for digest, own in kept.items()):
            write_file(path, file_text(line for own in (held | kept).values() for line in own))


def lock() -> AbstractContextManager[object]:
    """Hold this while changing a file of a folder of certificates."""
    from filelock import FileLock

    path = database.home() / "certificates.lock"
    path.parent.mkdir(parents=True, exist_ok=True)
    return FileLock(path)


def _whole_file(path: Path) -> dict[str, list[Line]]:
    lines = []
    for line in read_file(path) if path.exists() else ():
        if isinstance(line, InputError):
            raise InputError(f"{line.cause}; restore or delete it", line.source, line.place)
        lines.append(line)
    return _by_digest(lines)


def _by_digest(lines: Iterable[Line]) -> dict[str, list[Line]]:
    found = defaultdict(list)
    for line in lines:
        found[line.digest].append(line)
    return found


def _unrefuted(lines: list[Line], evidence: Evidence) -> list[Line]:
    bounds = {line: line.bound(evidence.scale.sense) for line in lines}
    evidence = evidence.with_bounds(bound for bound in bounds.values() if bound.checked)
    kept = []
    for line, bound in bounds.items():
        if not bound.checked and (cause := evidence.refutation(bound)):
            _log.warning("a proof is discarded: %s %s", line.credit, cause)
        else:
            kept.append(line)
    return kept
