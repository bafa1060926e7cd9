"""Turns a folder of instances, with bounds and schedules, into one file."""

import io
import logging
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchkit.campaign.merging import Found, checked_lines
from benchkit.formats.json.documents import json_text
from benchkit.formats.text.decoding import read_text
from benchkit.formats.text.litter import is_litter
from benchkit.formats.writing import instance_text
from benchkit.library.bounds.admission import sift_table, warn_of
from benchkit.library.bounds.columns import ColumnsArgument
from benchkit.library.bounds.own_bounds import read_own_table
from benchkit.library.bounds.stored import ByDigest, bounds_text
from benchkit.library.catalog.packs import MANIFEST
from benchkit.library.certificates import shelf
from benchkit.library.certificates.lines import Credit, file_text
from benchkit.library.collections import require_free
from benchkit.library.entry import Entry
from benchkit.library.names import NameIndex
from benchkit.library.selection import FAMILY_MANIFEST, instance_files, natural_order, select
from benchkit.model.errors import InputError, quoted
from benchkit.model.shop import renamed

_BESIDE = {
    "bounds": r"bounds\.(csv|xlsx)",
    "schedules": r"schedules(\.\w+)?",
    "citation": r"citation(\.\w+)?",
    "licence": r"licen[cs]e(\.\w+)?",
}
_log = logging.getLogger("benchkit")


@dataclass(frozen=True)
class Contents:
    """What goes into a pack beside the instances. What is not given is looked for in the folder."""

    credit: Credit
    description: str = ""
    citation: str = ""
    licence: str = ""
    bounds: Path | None = None
    schedules: tuple[Path, ...] = ()
    columns: ColumnsArgument | None = None


def pack(
    folder: Path, name: str, given: Contents, spec: str | None = None, output: Path | None = None
) -> tuple[bytes, dict[str, Any]]:
    """The file and its manifest. `name` is `collection` or `collection/set`.

    The same input gives the same bytes. Refuted bounds and proofs are left out, with a warning.

    Raises:
        InputError: If a schedule does not hold.
    """
    collection, _, only_set = name.partition("/")
    for part in (collection, *filter(None, [only_set])):
        if part != _slug(part):
            rule = "lower-case letters, digits, '.', '_' and '-'"
            raise InputError(f"the name {quoted(name)} may hold only {rule}")
    require_free(collection)
    if not folder.is_dir():
        raise InputError("there is no such folder", str(folder))
    beside = {kind: _beside(folder, pattern) for kind, pattern in _BESIDE.items()}
    others = [*beside.values(), given.bounds, *given.schedules, output]
    sets = _sets(folder, only_set, [path.resolve() for path in others if path], spec)
    entries = [entry for own in sets.values() for entry in own.values()]
    bounds: ByDigest = {}
    if table := given.bounds or beside["bounds"]:
        credited = str(given.credit._replace(source=given.credit.source or collection))
        bounds = read_own_table(
            table, NameIndex(entries), credited, given.credit.date, given.columns
        )
    elif given.columns:
        raise InputError("--columns needs a table of bounds; name one with --bounds")
    schedules = given.schedules or filter(None, [beside["schedules"]])
    found, audit = checked_lines(schedules, entries, given.credit, without=collection)
    if audit.faults:
        more = f" (and {len(audit.faults) - 1} more)" * (len(audit.faults) > 1)
        raise InputError(f"{audit.faults[0].cause}{more}")
    for proof in audit.refuted:
        _log.warning("%s; this is left out", proof.cause)
    lines = (line for own in found.values() for line in own if line.kind == "schedule")
    bounds, refuted = sift_table(bounds, entries, collection, lines)
    warn_of(refuted, str(table))
    about = {
        "citation": given.citation or _text_of(beside["citation"]),
        "licence": given.licence or _text_of(beside["licence"]),
        "author": given.credit.author,
        "source": given.credit.source,
    }
    if lacking := [key for key in ("citation", "licence") if not about[key]]:
        _log.warning("the collection states no %s", " and no ".join(lacking))
    files: dict[str, str] = {}
    manifest = {
        "format_version": 1,
        "name": collection,
        **{key: text for key, text in about.items() if text},
        "sets": {
            key: {"description": given.description, **_add_set(key, own, bounds, found, files)}
            for key, own in sets.items()
        },
    }
    return _zipped({MANIFEST: json_text(manifest), **files}), manifest


def _slug(text: str) -> str:
    return re.sub(r"[^a-z0-9._-]+", "-", text.lower()).strip("._-")[:150] or "unnamed"


def _beside(folder: Path, pattern: str) -> Path | None:
    paths = sorted(folder.iterdir())
    return next((path for path in paths if re.fullmatch(pattern, path.name, re.I)), None)


def _text_of(path: Path | None) -> str:
    return "" if path is None else read_text(path).strip()


def _sets(
    folder: Path, only_set: str, others: list[Path], spec: str | None
) -> dict[str, dict[str, Entry]]:
    """A set for each folder that holds instances, with its entries by name."""
    inside = {
        path.relative_to(folder).as_posix(): path
        for path in sorted(folder.rglob("*"), key=natural_order)
        if path.is_file() and not any(map(path.resolve().is_relative_to, others))
    }
    families = [path for name, path in inside.items() if _is_family(name)]
    loose = [n for n, path in inside.items() if not any(f.parent in path.parents for f in families)]
    paths = [*families, *(inside[name] for name in instance_files(loose, str(folder)))]
    by_folder = defaultdict(list)
    for path in paths:
        parts = path.parent.relative_to(folder).parts or [folder.resolve().name]
        by_folder[only_set or _slug("-".join(parts))].append(path)
    if not by_folder:
        raise InputError("there is no instance file in it", str(folder))
    return {key: _by_name(select(own, spec)) for key, own in by_folder.items()}


def _is_family(name: str) -> bool:
    *folders, file = name.split("/")
    return file == FAMILY_MANIFEST and not any(map(is_litter, folders))


def _by_name(entries: list[Entry]) -> dict[str, Entry]:
    named: dict[str, Entry] = {}
    for entry in entries:
        name = _slug(entry.name)
        if named.setdefault(name, entry) is not entry:
            raise InputError(f"it and {named[name].id} would both be called {name}", entry.id)
    return named


def _add_set(
    key: str, entries: dict[str, Entry], bounds: ByDigest, found: Found, files: dict[str, str]
) -> dict[str, Any]:
    """Adds a set's files, and gives its part of the manifest."""
    listed = []
    for name, entry in entries.items():
        files[f"instances/{key}/{name}.json"] = instance_text(renamed(entry.load(), name), "json")
        factors = {"factors": entry.factors} if entry.factors else {}
        listed.append({"name": name, "digest": entry.load().digest, **factors})
    by_digest = {entry.short_digest: entry for entry in entries.values()}
    own_bounds = {digest: bounds[digest] for digest in by_digest if digest in bounds}
    lines = [
        line
        for entry in by_digest.values()
        for line in shelf.best_lines(found.get(entry, ()), entry.load().sense)
    ]
    if own_bounds:
        files[f"bounds/{key}.json"] = bounds_text(own_bounds)
    if lines:
        files[f"certificates/{key}.tsv"] = file_text(lines)
    return {"bounds": bool(own_bounds), "certificates": bool(lines), "instances": listed}


def _zipped(files: dict[str, str]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            data = text.encode(errors="backslashreplace")
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()
