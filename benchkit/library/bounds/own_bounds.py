"""Bounds that the user adds to the store: tables of claims, and certified records."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from benchkit.claims.bounds import Bound
from benchkit.files import write_file
from benchkit.formats.json.documents import read_json
from benchkit.formats.text.decoding import read_text
from benchkit.formats.text.ignored import warn_ignored
from benchkit.library.bounds.columns import ColumnsArgument, StatedColumns
from benchkit.library.bounds.dates import iso_date
from benchkit.library.bounds.layouts import psplib
from benchkit.library.bounds.layouts.figures import Reading
from benchkit.library.bounds.layouts.named_columns import BOUND_ROLES, read_named_columns
from benchkit.library.bounds.layouts.registry import NAMING_INSTANCES, detect_layout, read_layout
from benchkit.library.bounds.stored import ByDigest, read_unless_damaged, write_bounds
from benchkit.library.bounds.table_names import TableNames
from benchkit.library.certificates.lines import Credit, Line, file_text
from benchkit.library.certificates.shelf import added_tables
from benchkit.library.names import NameIndex
from benchkit.model.errors import InputError, quoted, unknown_name


def read_own_table(
    path: Path,
    index: NameIndex,
    source: str = "",
    date: str = "",
    columns: ColumnsArgument | None = None,
) -> ByDigest:
    """The bounds in a user's file. `source` and `date` serve for rows that state none.

    Every row of a table that the user made must name one of the instances of `index`.
    `columns` is the option `--columns`.
    """
    text = read_text(path)
    index = TableNames(index.entries)
    stated = StatedColumns.of(columns, BOUND_ROLES)
    layout = "csv" if stated.headings else detect_layout(text)
    reading = _read(layout, text, str(path), index, stated)
    default_date = iso_date(date) or reading.date
    found: ByDigest = defaultdict(list)
    others = set()
    for figure in reading.figures:
        # A publisher's table may cover other sets, and instances that have no file.
        if layout != "csv" and not index.matches(figure.name):
            others.add(figure.name)
            continue
        try:
            entry = index.find(figure.name)
        except InputError as error:
            raise InputError(error.cause, str(path), figure.line or "") from None
        credit = figure.source or source or path.name
        bound = Bound(figure.value, figure.kind, credit, figure.date or default_date)
        found[entry.short_digest].append(bound)
    if not found:
        cause = "there is no bound in it for these instances"
        example = f" (it names others, such as {quoted(min(others))})" if others else ""
        raise InputError(cause + example, str(path))
    if others:
        reading.stray.append(f"{len(others):,} unknown instances, such as {min(others)}")
    warn_ignored(str(path), [*reading.stray, *reading.unused])
    return found


def _read(layout: str, text: str, source: str, index: NameIndex, stated: StatedColumns) -> Reading:
    @cache
    def is_maximised(name: str) -> bool:
        # Asking a set of the library would fetch it, and all of those are minimised.
        own = (entry for entry in index.matches(name) if entry.home is None or entry.home.pack)
        return any("net-present-value" in entry.summary.features for entry in own)

    def is_real(name: str) -> bool:
        entry = index.find(name)
        # Asking a set would fetch it. The library's only means are of its multi-project sets.
        if entry.home is not None:
            return entry.home.definition.get("format") == "rcmp"
        return not {"net-present-value", "mean-delay"}.isdisjoint(entry.summary.features)

    if layout == "csv":
        return read_named_columns(text, source, is_real, stated, is_maximised)
    if layout in NAMING_INSTANCES and layout != "ubo":  # every UBO set has a psp1
        return NAMING_INSTANCES[layout](text, source)
    home, *more = {entry.home for entry in index.entries}
    if home is None or more:
        raise InputError("numbers its instances, so name its one set with --set", source)
    if layout != "ubo":
        psplib.require_same_set(text, source, home)
    elif f"{home.id.rpartition('/')[2].upper()}-" not in text:
        raise InputError(f"is no table of {home.id}; name its set with --set", source)
    return read_layout(layout, text, source, home)


def table_name(text: str) -> str:
    """A name that is safe as a file's, and easy to give to `--reference`."""
    return re.sub(r"[^\w.-]+", "-", text.lower()).strip(".-")[:100] or "bounds"


def own_tables() -> dict[str, ByDigest]:
    """Every table that was added, by name. A damaged one is left out, with a warning."""
    tables = {}
    for path in sorted(added_tables().glob("*.json")):
        remedy = (
            f"add it again with `benchkit bounds add --replace`, or `bounds remove {path.stem}`"
        )
        if (bounds := read_unless_damaged(path, remedy)) is not None:
            tables[path.stem] = bounds
    return tables


def credit_of_table(name: str) -> Credit:
    """The author, source and date that a table was added with."""
    document = read_json(added_tables() / f"{name}.json", "bounds")
    return Credit(**{key: document.get(key, "") for key in ("author", "source", "date")})


def add_table(
    name: str,
    bounds: ByDigest,
    replace: bool = False,
    credit: Credit | None = None,
    schedules: Sequence[Line] = (),
) -> None:
    """Stores a table. Another of the same name is overwritten only with `replace`."""
    path = added_tables() / f"{name}.json"
    if path.exists() and not replace and own_tables().get(name) != bounds:
        raise InputError(f"another table is stored as {name}; use --name, or --replace")
    about = {key: getattr(credit, key, "") for key in ("author", "source", "date")}
    if schedules:
        write_file(path.with_suffix(".tsv"), file_text(schedules))
    else:
        path.with_suffix(".tsv").unlink(missing_ok=True)
    write_bounds(path, bounds, **{key: text for key, text in about.items() if text})


def remove_table(name: str) -> None:
    """Deletes a table that was added."""
    paths = {path.stem: path for path in added_tables().glob("*.json")}
    if name not in paths:
        raise InputError(unknown_name("table", name, paths))
    paths[name].unlink()
    paths[name].with_suffix(".tsv").unlink(missing_ok=True)
