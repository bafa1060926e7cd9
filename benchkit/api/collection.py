"""The command `collection`: pack your instances as one file, or add such a file."""

import os
from collections.abc import Iterable
from pathlib import Path

from benchkit.api.arguments import File, TableColumns, listed, table_columns
from benchkit.api.results import Row
from benchkit.files import write_file
from benchkit.library.bounds.dates import iso_date
from benchkit.library.catalog import instance_sets, packs
from benchkit.library.certificates.lines import Credit
from benchkit.library.collections import add_collection, remove_collection

__all__ = ["add", "available", "pack", "remove"]


def pack(
    folder: File,
    name: str,
    output: File,
    *,
    bounds: File | None = None,
    schedules: File | Iterable[File] = (),
    citation: str = "",
    licence: str = "",
    description: str = "",
    author: str = "",
    source: str = "",
    date: str = "",
    format: str | None = None,
    columns: TableColumns = None,
) -> list[Row]:
    """Pack a folder or a generated family, with its bounds and schedules, into one file.

    Args:
        folder: Instance files or families. Each folder with instances becomes a set.
        name: The first segment of the collection's ids, or the first two segments.
        output: The file to write.
        bounds: A table of bounds, as for `bounds.add`. The default is the folder's `bounds.csv`.
        schedules: Submissions, run folders or certificates. The default is `schedules` in the
            folder.
        citation: The default is the text of the folder's `CITATION`.
        licence: The default is the text of the folder's `LICENSE`.
        description: One line, for `benchkit list`.
        author: The person to credit for the bounds and schedules.
        source: The paper or program that they come from.
        date: When they were found.
        format: The format of the instance files, if it cannot be detected.
        columns: The columns of the table of bounds by role, as for `bounds.add`.

    Returns:
        For each set its `id`, its number of `instances`, and whether it has `bounds` and
        `certificates`.

    Raises:
        InputError: If a schedule fails its check, or the library already uses the name.

    Example:
        >>> benchkit.write_instance(benchkit.Shop.from_matrix([[3, 2], [1, 4]]), "two.json")
        >>> benchkit.collection.pack(".", "mine/tiny", "mine.zip", citation="Us", licence="MIT")
        [{'id': 'mine/tiny', 'instances': 1, 'bounds': False, 'certificates': False}]
        >>> benchkit.collection.add("mine.zip")
        [{'id': 'mine/tiny', 'instances': 1}]
        >>> benchkit.collection.available()
        [{'name': 'mine', 'from': 'added', 'citation': 'Us', 'instances': 1}]
        >>> benchkit.collection.remove("mine")
    """
    from benchkit.campaign import packing

    credit = Credit(date=iso_date(date), author=author, source=source)
    paths, roles = tuple(map(Path, listed(schedules))), table_columns(columns)
    table = None if bounds is None else Path(bounds)
    given = packing.Contents(credit, description, citation, licence, table, paths, roles)
    content, manifest = packing.pack(Path(folder), name, given, format, Path(output))
    write_file(Path(output), content)
    return [
        {"id": f"{manifest['name']}/{key}", "instances": len(own["instances"])}
        | {part: bool(own[part]) for part in ("bounds", "certificates")}
        for key, own in manifest["sets"].items()
    ]


def add(address: File, *, replace: bool = False) -> list[Row]:
    """Check a packed collection and store it, so that every command accepts its ids.

    Args:
        address: Its file or URL.
        replace: Replace a collection of the same name.

    Returns:
        For each set its `id` and its number of `instances`.

    Raises:
        InputError: If an instance or a schedule fails its check. Nothing is stored then.
    """
    homes = add_collection(os.fspath(address), replace)
    return [{"id": home.id, "instances": home.size} for home in homes]


def remove(name: str) -> None:
    """Remove a collection that you added. Your certificates and tables for it are kept.

    Args:
        name: The first segment of its ids.
    """
    remove_collection(name)


def available() -> list[Row]:
    """List the added collections and those of installed packages, as `collection list` does.

    Returns:
        For each its `name`, where it is `from`, its `citation` and its number of `instances`.
    """
    return [
        {
            "name": name,
            "from": "added" if name in packs.added_names() else "installed",
            "citation": sets[0].citation,
            "instances": sum(home.size for home in sets),
        }
        for name in packs.pack_names()
        if (sets := list(instance_sets.sets_of(name).values()))
    ]
