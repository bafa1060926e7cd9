"""The published bounds of a set: tables restated in the catalog, or downloaded with the set."""

import logging
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from benchkit.claims.bounds import LISTED_IN, Bound, best_of, is_weaker
from benchkit.files import bundled
from benchkit.formats.json.documents import read_json
from benchkit.formats.text.archives import base_name
from benchkit.formats.text.decoding import decode
from benchkit.formats.text.ignored import list_ignored, warn_ignored
from benchkit.library.bounds.layouts import mspsp
from benchkit.library.bounds.layouts.figures import Figure, Reading
from benchkit.library.bounds.layouts.registry import read_layout
from benchkit.library.bounds.stored import ByDigest, bounds_in, read_unless_damaged, write_bounds
from benchkit.library.bounds.table_names import translation
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.catalog.packs import remedy_for
from benchkit.library.entry import Entry
from benchkit.library.store import database
from benchkit.model.errors import InputError

# A table's entry in the catalog: `#/$defs/table` in `schemas/collection.schema.json`.
Table = dict[str, Any]

# Counts the changes to what the readers take from a table. Revision 1 has no history, and
# revision 2 no holders. An older copy still serves, until `fetch` replaces it.
_REVISION = 3
_FIRST_WITH_HISTORY = 2
_log = logging.getLogger("benchkit")
# One command may ask for a table many times. The path tells one store from another.
_warned_of: set[Path] = set()


class Gap(NamedTuple):
    """A table that the store lacks. `failure` is empty if it was an earlier try that failed."""

    home: InstanceSet
    table: Table
    failure: str = ""


def read_table(home: InstanceSet, table: Table, data: bytes, source: str) -> ByDigest:
    """The bounds in a table's file. Raises InputError if the file is not whole."""
    text = decode(data, source)
    reading = read_layout(table.get("layout", "csv"), text, source, home)
    return _bounds_of(home, table, reading, text, source)


def _read_folder(home: InstanceSet, table: Table, session: Any, address: str) -> ByDigest:
    """A table in several files: one for each class of instances, or each a whole table."""
    from benchkit.library.store.sources import files_at

    names = table.get("files") or list(mspsp.result_files(home))
    with files_at(session, address, names) as files:
        contents = {base_name(path): data for path, data in files}
        if "files" not in table:
            texts = {name: decode(data, name) for name, data in contents.items()}
            return _bounds_of(home, table, mspsp.read_results(texts, address, home), "", address)
        found: ByDigest = defaultdict(list)
        for name in names:
            if name not in contents:
                raise InputError(f"{name} is missing", address)
            for digest, own in read_table(home, table, contents[name], name).items():
                found[digest] += [bound for bound in own if bound not in found[digest]]
        return found


def _bounds_of(
    home: InstanceSet, table: Table, reading: Reading, text: str, source: str
) -> ByDigest:
    ours = translation(table, home)
    named = [(home.name_of_file(ours(figure.name)), figure) for figure in reading.figures]
    figures = [figure._replace(name=name) for name, figure in named if name]
    _require_whole(home, table, figures, text, source)
    if others := {figure.name for name, figure in named if not name}:
        # PSPLIB lists infeasible instances that have no file, and ScheduleOpt all its sets.
        reading.unused.append(f"{len(others):,} instances that are not in the set")
    if reading.unused:
        _log.info(
            "table %s of %s: ignored %s", table["name"], home.id, list_ignored(reading.unused)
        )
    warn_ignored(source, reading.stray)
    return _as_bounds(home, table, figures, table.get("date", reading.date))


def _require_whole(
    home: InstanceSet, table: Table, figures: list[Figure], text: str, source: str
) -> None:
    listed = len({(figure.name, figure.line) for figure in figures})
    expected = table.get("rows", len(home.pins))
    if listed == 0:
        raise InputError(f"holds no bound for {home.id}", source)
    if listed < expected:
        cause = f"has {listed} rows for {home.id} instead of {expected}, so it seems cut off"
        raise InputError(cause, source)
    # Several tables have no last line end. A value there that has lost a digit is far too low.
    last = [figure for figure in figures if figure.line == text.count("\n") + 1]
    if last:
        computed = Entry.of(home, last[0].name).summary.lower_bounds.values()
        least = max([0, *computed, *(f.value or 0 for f in last if f.kind == "lower")])
        if any(f.kind == "upper" and (f.value or 0) < least for f in last):
            cause = "the file ends in a value below a lower bound, so it seems cut off"
            raise InputError(cause, source, last[0].line)


def _as_bounds(home: InstanceSet, table: Table, figures: list[Figure], date: str) -> ByDigest:
    found: ByDigest = defaultdict(list)
    unproved = table.get("optimal_except")
    for figure in figures:
        holder = figure.source if table.get("credits_papers") else figure.holder
        credit = LISTED_IN.join(filter(None, [holder, table["source"]]))
        bound = Bound(figure.value, figure.kind, credit, figure.date or date)
        own = found[home.pins[figure.name].digest]
        own.append(bound)
        if unproved is not None and figure.name not in unproved:
            own.append(replace(bound, kind="lower"))
    return {digest: list(dict.fromkeys(own)) for digest, own in found.items()}


def _path_of(home: InstanceSet, table: Table) -> Path:
    return database.home() / "bounds" / home.id / f"{table['name']}.json"


def _stored(path: Path) -> dict[str, Any] | None:
    """None for a file that is absent or damaged, since it can be fetched again."""
    try:
        document: dict[str, Any] = read_json(path, "bounds")
    except InputError as error:
        if error.place == "format_version":
            raise
        return None
    return document


def _is_before(revision: int, stored: dict[str, Any]) -> bool:
    return bool(stored.get("revision", 1) < revision)


def fetch_table(home: InstanceSet, table: Table, mirror: str | None = None) -> None:
    """Stores a table, or warns that it cannot be had."""
    if failure := _try_to_fetch(home, table, mirror):
        _log.warning("%s", failure)


def _try_to_fetch(home: InstanceSet, table: Table, mirror: str | None) -> str:
    """A table that cannot be had is noted, so that only `fetch` waits for its host again.

    Returns what went wrong, or the empty string.
    """
    from benchkit.library.store import download  # requests is slow to import
    from benchkit.library.store.fetching import Unavailable, from_first_source

    def read(session: Any, address: str) -> ByDigest:
        if "files" in table or table.get("layout") == "mspsp":
            return _read_folder(home, table, session, address)
        return read_table(home, table, download.get(session, address), address)

    path = _path_of(home, table)
    stored = _stored(path)
    try:
        bounds = from_first_source(f"the table {table['name']} of {home.id}", table, mirror, read)
    except Unavailable as error:
        kept = stored is not None and not stored.get("missing")
        if stored is None:
            write_bounds(path, {}, missing=True)
        return str(error) + "; the copy in the store is used" * kept
    if stored is not None:
        _keep_superseded(bounds_in(stored), bounds)
    write_bounds(path, bounds, revision=_REVISION)
    return ""


def _keep_superseded(old: ByDigest, new: ByDigest) -> None:
    """A table shows the best of its day, so what it has since improved on is history.

    A better value that it no longer has was withdrawn, and goes.
    """
    for digest, own in new.items():
        listed = {(bound.kind, bound.value) for bound in own}
        for bound in old.get(digest, ()):
            improved = any(is_weaker(bound, other) for other in own)
            if bound.date and improved and (bound.kind, bound.value) not in listed:
                own.append(bound)


def fetch_tables(home: InstanceSet, mirror: str | None = None, refresh: bool = False) -> None:
    """Stores the tables that the store lacks or has in an older form; with `refresh`, all.

    One that counts only on request waits until it is first asked for.
    """
    for table in home.definition.get("bounds", ()):
        if "mirror" in table:
            stored = _stored(_path_of(home, table))
            if stored is None and table.get("on_request"):
                continue
            if refresh or stored is None or stored.get("missing") or _is_before(_REVISION, stored):
                fetch_table(home, table, mirror)


def table_bounds(
    home: InstanceSet, table: Table, needs_history: bool = False, gaps: list[Gap] | None = None
) -> ByDigest:
    """The bounds of one table, fetched if the store lacks them.

    A table that cannot be had is added to `gaps`. Without that list, there is a warning at once.
    """
    if "document" in table:
        return _packed(home.root, table["document"])
    if "file" in table:
        path = bundled("instances", table["file"])
        bounds = read_table(home, table, path.read_bytes(), str(path))
    else:
        own: list[Gap] = []
        bounds = _downloaded(home, table, needs_history, own if gaps is None else gaps)
        warn_of_missing(own)
    if table.get("optima_are_older"):
        return {digest: _undated_if_closed(own) for digest, own in bounds.items()}
    return bounds


def _packed(pack: Path, document: str) -> ByDigest:
    """A collection's table holds claims, whatever it says of itself."""
    stated = (read_unless_damaged(pack / document, remedy_for(pack)) or {}).items()
    return {digest: [replace(bound, checked=False) for bound in own] for digest, own in stated}


def _downloaded(home: InstanceSet, table: Table, needs_history: bool, gaps: list[Gap]) -> ByDigest:
    path = _path_of(home, table)
    stored = _stored(path)
    if stored is not None and stored.get("missing"):
        gaps.append(Gap(home, table))
    elif stored is None:
        if failure := _try_to_fetch(home, table, None):
            gaps.append(Gap(home, table, failure))
        stored = read_json(path, "bounds")
    elif needs_history and _is_before(_FIRST_WITH_HISTORY, stored):
        fetch_table(home, table)
        stored = read_json(path, "bounds")
    return bounds_in(stored)


def warn_of_missing(gaps: list[Gap]) -> None:
    """One warning for all the tables that no warning has named yet."""
    gaps = [gap for gap in gaps if _path_of(gap.home, gap.table) not in _warned_of]
    if not gaps:
        return
    _warned_of.update(_path_of(gap.home, gap.table) for gap in gaps)
    failure = next((gap.failure for gap in gaps if gap.failure), "")
    sets = " ".join(dict.fromkeys(gap.home.id for gap in gaps))
    remedy = f"`benchkit fetch {sets}` tries again"
    if len(gaps) > 1:
        lack = f"{len(gaps)} tables of bounds are not stored, so better values may be known"
        _log.warning("%s; %s%s", lack, remedy, failure and f". For example, {failure}")
    elif failure:
        _log.warning("%s", failure)
    else:
        _log.warning("the table %s of %s is not stored; %s", gaps[0].table["name"], sets, remedy)


def _undated_if_closed(bounds: list[Bound]) -> list[Bound]:
    if best_of(bounds).status != "closed":
        return bounds
    return [replace(bound, date="") for bound in bounds]
