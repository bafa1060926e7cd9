"""Turns a selector into entries: an id, a prefix of whole segments, a glob, a file or a folder."""

import glob
import logging
import os
import re
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path

from benchkit.formats.base import Parsed
from benchkit.formats.json.documents import read_json
from benchkit.formats.reading import parse_file
from benchkit.formats.text.archives import base_name, is_archive, members
from benchkit.formats.text.decoding import decode, read_bytes
from benchkit.formats.text.ignored import list_ignored, warn_ignored
from benchkit.formats.text.litter import is_litter
from benchkit.library.catalog import instance_sets
from benchkit.library.entry import Entry
from benchkit.library.splitting import PART, part_of
from benchkit.model.errors import InputError, quoted, unknown_name
from benchkit.model.shop import Instance

Selector = str | os.PathLike[str]

FAMILY_MANIFEST = "family.json"
_SECOND_CHOICE = (".csv", ".xlsx", ".dzn")
_FILES_NAMED = 5
_log = logging.getLogger("benchkit")


def select(selectors: Selector | Iterable[Selector], spec: str | None = None) -> list[Entry]:
    """In the order given, each instance once. `spec` states the format of files."""
    listed = [selectors] if isinstance(selectors, str | os.PathLike) else selectors
    found = {entry.id: entry for selector in listed for entry in _select(selector, spec)}
    return list(found.values())


def select_one(selector: Selector, spec: str | None = None) -> Entry:
    """The one instance of a selector. Several are an error."""
    entries = select(selector, spec)
    if len(entries) > 1:
        cause = f"{quoted(str(selector))} selects {len(entries)} instances"
        raise InputError(f"{cause}; name one, such as {entries[0].id}")
    return entries[0]


def _select(selector: Selector, spec: str | None) -> list[Entry]:
    """The library comes first; `./` before a path makes it a path."""
    text = os.fspath(selector)
    if isinstance(selector, str) and (found := in_library(text)):
        return found
    if os.path.exists(text):
        return _in_paths([Path(text)], spec)
    if part := PART.fullmatch(text):
        return part_of(_select(part["selector"], spec), part["part"], part["settings"] or "")
    file, _, name = text.rpartition("#")
    if os.path.isfile(file):
        entries = _in_paths([Path(file)], spec)
        by_name = {entry.name.lower(): entry for entry in entries}
        by_name |= {str(number): entry for number, entry in enumerate(entries, 1)}
        if name.lower() not in by_name:
            raise InputError(unknown_name("instance", name, by_name), file)
        return [by_name[name.lower()]]
    if text and (paths := sorted(glob.glob(text, recursive=True), key=natural_order)):
        return _in_paths(map(Path, paths), spec)
    raise InputError(_nearest(text))


def in_library(selector: str) -> list[Entry]:
    """The library's instances that an id, a prefix or a glob selects; perhaps none."""
    patterns = selector.lower().rstrip("/").split("/")
    if len(patterns) > 3:
        return []
    collections, sets, names = patterns + ["*"] * (3 - len(patterns))
    # Looking for added collections takes time, and none can have a name of the library's.
    is_ours = collections in instance_sets.bundled_names()
    known = [collections] if is_ours else instance_sets.collection_names()
    return [
        Entry.of(home, name)
        for collection in _matching(known, collections)
        for key in _matching(instance_sets.sets_of(collection), sets)
        for home in [instance_sets.sets_of(collection)[key]]
        for name in _matching(home.pins, names)
    ]


def located(selector: str, folder: Selector) -> str:
    """A selector from a document, whose paths are taken from its folder."""
    whole = part["selector"] if (part := PART.fullmatch(selector)) else selector
    return selector if in_library(whole) else os.path.normpath(os.path.join(folder, selector))


def _matching(names: Iterable[str], pattern: str) -> list[str]:
    if not glob.has_magic(pattern):
        return [pattern] if pattern in names else []
    return [name for name in names if pattern == "*" or fnmatchcase(name, pattern)]


def _nearest(text: str) -> str:
    """Mends the id segment by segment, so that all ids need not be compared."""
    from difflib import get_close_matches

    segments = text.lower().strip("/").split("/")
    sets = {home.id: home for home in instance_sets.all_sets()}
    if len(segments) == 1:
        named = [f"{key}/{segments[0]}" for key, home in sets.items() if segments[0] in home.pins]
        named += [key for key in sets if key.endswith(f"/{segments[0]}")]
        if named:
            return f"unknown instance or set {quoted(text)}; did you mean {named[0]!r}?"
    choices = [*dict.fromkeys(key.partition("/")[0] for key in sets), *sets]
    near = get_close_matches("/".join(segments[:2])[:200], sets, 1, 0.6)
    if len(segments) > 2 and near:
        choices = [f"{near[0]}/{name}" for name in sets[near[0]].pins]
    elif not near and (os.path.isabs(text) or "." in text):
        return f"{text}: there is no such file or folder"
    return unknown_name("instance or set", text, choices)


def natural_order(name: object) -> list[tuple[int, str]]:
    """j301_2 comes before j301_10."""
    parts = re.findall(r"([0-9]{1,18})|([^0-9]+)", str(name).lower())
    return [(int(digits), "") if digits else (-1, other) for digits, other in parts]


class _Remarks:
    """Tells how files were read. Of a folder full of like files, only the first few are named."""

    def __init__(self) -> None:
        self._notes: set[tuple[str, ...]] = set()
        self._warned = 0

    def tell(self, source: str, parsed: Parsed) -> None:
        if parsed.notes and parsed.notes not in self._notes:
            self._notes.add(parsed.notes)
            _log.info("%s: %s", source, "; ".join(parsed.notes))
        self._warned += bool(parsed.ignored)
        if self._warned <= _FILES_NAMED:
            warn_ignored(source, parsed.ignored)

    def finish(self) -> None:
        if self._warned > _FILES_NAMED:
            more = self._warned - _FILES_NAMED
            _log.warning("lines were ignored in %d more files; `show FILE` names them", more)


def _in_paths(paths: Iterable[Path], spec: str | None) -> list[Entry]:
    remarks = _Remarks()
    entries = [entry for path in paths for entry in _in_path(path, spec, remarks)]
    remarks.finish()
    return entries


def _in_path(path: Path, spec: str | None, remarks: _Remarks) -> list[Entry]:
    manifest = path if path.name == FAMILY_MANIFEST else path / FAMILY_MANIFEST
    if manifest.is_file():
        return list(_in_family(manifest, remarks))
    files = [path]
    if path.is_dir():
        inside = sorted((file for file in path.rglob("*") if file.is_file()), key=natural_order)
        by_name = {file.relative_to(path).as_posix(): file for file in inside}
        files = [by_name[name] for name in instance_files(list(by_name), str(path))]
    entries = [entry for file in files for entry in _in_file(file, spec, remarks)]
    if not entries:
        raise InputError("there is no instance file in it", str(path))
    return entries


def instance_files(names: list[str], source: str) -> list[str]:
    """Beside other instance files, a table is their bounds and a `.dzn` file is a conversion."""
    kept = [name for name in names if not any(map(_is_no_instance, name.split("/")))]
    plain = [name for name in kept if not name.lower().endswith(_SECOND_CHOICE)]
    if plain and len(plain) < len(kept):
        others = [quoted(name) for name in kept if name.lower().endswith(_SECOND_CHOICE)]
        _log.info("%s: ignored %s", source, list_ignored(others))
    return plain or kept


def _is_no_instance(name: str) -> bool:
    return is_litter(name) or name == FAMILY_MANIFEST or name.lower().endswith(".parquet")


def _in_family(manifest: Path, remarks: _Remarks) -> Iterator[Entry]:
    for listed in read_json(manifest, "family")["instances"]:
        for entry in _in_file(manifest.with_name(listed["file"]), "json", remarks):
            if entry.load().digest != listed["digest"]:
                raise InputError(f"has changed since it was generated: see {manifest}", entry.id)
            yield entry


def _in_file(path: Path, spec: str | None, remarks: _Remarks) -> Iterator[Entry]:
    data = read_bytes(path)
    files = [(str(path), data)]
    if is_archive(data):
        inside = list(members(data, str(path), lambda name: not _is_no_instance(name)))
        inside.sort(key=lambda member: natural_order(member[0]))
        wanted = set(instance_files([base_name(name) for name, _ in inside], str(path)))
        files = [(f"{path}/{name}", file) for name, file in inside if base_name(name) in wanted]
    for source, content in files:
        parsed = parse_file(decode(content, source), source, spec, _is_known)
        remarks.tell(source, parsed)
        found = parsed.instances
        distinct = len({instance.name for instance in found}) == len(found)
        for number, instance in enumerate(found, 1):
            part = f"#{instance.name if distinct else number}" if len(found) > 1 else ""
            yield Entry(source + part, instance.name, base_name(source), instance=instance)


def _is_known(instance: Instance) -> bool:
    return instance_sets.recognise(instance.digest) is not None
