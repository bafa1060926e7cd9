"""Other people's schedules: downloaded from pinned addresses, checked, and kept with credit."""

import logging
import tomllib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from benchkit.check.checker import check_schedule
from benchkit.claims.values import is_better
from benchkit.files import bundled, write_file
from benchkit.formats.text.decoding import decode
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates import shelf
from benchkit.library.certificates.checking import Audit, Fault, audit_instance, held_in
from benchkit.library.certificates.encoding import encode
from benchkit.library.certificates.layouts import LAYOUTS, Published, Source
from benchkit.library.certificates.lines import Credit, Line, file_text
from benchkit.library.entry import Entry, ensure_stored
from benchkit.model.errors import InputError

_log = logging.getLogger("benchkit")


@cache
def _catalog() -> list[Source]:
    text = bundled("instances", "certificates", "sources.toml").read_text("utf-8")
    return list(tomllib.loads(text)["sources"])


def sources_of(home: InstanceSet) -> list[Source]:
    """The published files of schedules for a set."""
    return [source for source in _catalog() if source["set"] == home.id]


def _path_of(source: Source) -> Path:
    return shelf.fetched_shelf() / str(source["set"]) / f"{source['name']}.tsv"


def _is_whole(path: Path) -> bool:
    """A damaged file counts as absent, since it can be made again from its source."""
    try:
        return all(isinstance(line, Line) for line in shelf.read_file(path))
    except (InputError, OSError):
        return False


def ensure_schedules(home: InstanceSet) -> None:
    """Fetches the sources that were never asked for, and checks a collection's on its first use."""
    if home.pack is not None and not any(map(_is_whole, shelf.published_files(home))):
        for fault in check_packed(home):
            _log.warning("%s; it is left out", fault.cause)
    for source in sources_of(home):
        path = _path_of(source)
        if not _is_whole(path) and not path.with_suffix(".missing").exists():
            _fetch(home, source, None)


def check_packed(home: InstanceSet) -> list[Fault]:
    """Keeps those of a collection's certificates that hold, and gives the faults of the others."""
    if not (files := shelf.packed_files(home)):
        return []
    result = Audit()
    holding = []
    for digest, held in held_in(files, home, result).items():
        if name := home.name_with(digest):
            holding += audit_instance(Entry.of(home, name), held, result)
        else:
            cause = f"no instance of {home.id} has the digest {digest}"
            result.faults.append(Fault(None, str(files[0]), cause))
    write_file(home.root / "checked" / f"{home.id}.tsv", file_text(holding))
    return result.faults + result.refuted


def fetch_schedules(home: InstanceSet, mirror: str | None = None, refresh: bool = False) -> None:
    """Fetches the sources that the store lacks; with `refresh`, all."""
    for source in sources_of(home):
        if refresh or not _is_whole(_path_of(source)):
            _fetch(home, source, mirror)


def _fetch(home: InstanceSet, source: Source, mirror: str | None) -> None:
    """A source that cannot be had is noted, so that only `fetch` waits for its host again."""
    from benchkit.library.store.fetching import Unavailable, from_first_source

    def read(session: Any, address: str) -> list[Line]:
        return _checked(home, source, _download(home, source, session, address), address)

    path = _path_of(source)
    try:
        ensure_stored(home)
        what = f"the schedules {source['name']} of {home.id}"
        write_file(path, file_text(from_first_source(what, source, mirror, read)))
        path.with_suffix(".missing").unlink(missing_ok=True)
    except Unavailable as error:
        _log.warning("%s; `benchkit fetch %s` tries again", error, home.id)
        write_file(path.with_suffix(".missing"), "")


def _download(home: InstanceSet, source: Source, session: Any, address: str) -> list[Published]:
    from benchkit.library.store import download, sources

    def parsed(files: Iterable[tuple[str, bytes]]) -> Iterator[Published]:
        for path, data in files:
            try:
                yield from LAYOUTS[source["layout"]](decode(data, path), path, home, source)
            except InputError:
                raise
            except (ValueError, KeyError, TypeError, AttributeError):
                raise InputError(f"is not in the layout {source['layout']}", path) from None

    if "files" not in source:
        return list(parsed([(address, download.get(session, address))]))
    with sources.files_at(session, address, list(source["files"].values())) as files:
        found = list(parsed(files))
    sources.discard(address)
    return found


def _checked(home: InstanceSet, source: Source, found: list[Published], address: str) -> list[Line]:
    """The best schedule of each instance.

    A file with fewer of them than the catalog counts is not the pinned one.
    """
    credit = Credit(date=source.get("date", ""), author=source["author"], source=source["source"])
    lines: dict[str, Line] = {}
    reasons = []
    for name, solution in found:
        if name not in home.pins:
            raise InputError(f"has a schedule for {name}, which is not in {home.id}", address)
        entry = Entry.of(home, name)
        instance = entry.load()
        verdict = check_schedule(instance, solution)
        if verdict.objective is None:
            reasons.append(f"; that of {name} is rejected: {verdict.reason}")
        elif name not in lines or is_better(
            verdict.objective, lines[name].value or 0, instance.sense
        ):
            word, value = encode(instance, verdict.schedule, verdict.objective)
            lines[name] = Line(entry.short_digest, "schedule", value, credit, word)
    if len(lines) < source["schedules"]:
        cause = f"has {len(lines)} feasible schedules instead of {source['schedules']}"
        raise InputError(cause + "".join(reasons[:1]), address)
    return list(lines.values())
