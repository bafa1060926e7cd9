"""The command `convert`, and the conversion of one instance that is in memory."""

import logging
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from benchkit.api.arguments import File
from benchkit.files import write_file
from benchkit.formats.json import instance_form
from benchkit.formats.registry import FORMATS as FORMATS
from benchkit.formats.registry import parse_spec
from benchkit.formats.writing import file_extension, instance_text
from benchkit.harness.store.names import safe_name
from benchkit.library.entry import Entry
from benchkit.library.filters import filtered
from benchkit.library.outputs import WrittenFiles
from benchkit.library.selection import Selector, select
from benchkit.library.variants import under_variant
from benchkit.model.errors import BenchkitError, InputError
from benchkit.model.shop import Instance
from benchkit.progress import progress_bar

_log = logging.getLogger("benchkit")


def instance_from_json(document: dict[str, Any]) -> Instance:
    """Build an instance from its JSON form, in which activities and resources have names.

    Args:
        document: Dicts and lists in the form that `schemas/instance.schema.json` defines.

    Returns:
        A `Project` or a `Shop`.

    Raises:
        InputError: If the document does not follow the schema, or is not a valid instance.

    Example:
        >>> dig = {"name": "dig", "duration": 3, "successors": ["pour"]}
        >>> pour = {"name": "pour", "duration": 2}
        >>> benchkit.instance_from_json({"format_version": 1, "activities": [dig, pour]})
        <Project '': 2 activities>
    """
    return instance_form.from_document(document, "")


def instance_to_json(instance: Instance) -> dict[str, Any]:
    """Convert an instance to its JSON form. This is the reverse of `instance_from_json`.

    Args:
        instance: A project or a shop.

    Returns:
        The JSON form, as dicts and lists.

    Example:
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]])
        >>> benchkit.instance_from_json(benchkit.instance_to_json(shop)).digest == shop.digest
        True
    """
    return instance_form.to_document(instance)


def write_instance(instance: Instance, path: File, *, format: str = "json") -> None:
    """Write an instance to a file. If writing fails, an existing file stays as it was.

    Args:
        instance: A project or a shop.
        path: The file.
        format: A format, such as `"psplib"` or `"taillard:rows=jobs"`.

    Raises:
        BenchkitError: If the format is unknown, or cannot hold a feature of the instance.

    Example:
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]], routes=[[0, 1], [1, 0]])
        >>> benchkit.write_instance(shop, "two.txt", format="orlib-shop")
        >>> benchkit.load("two.txt").digest == shop.digest
        True
    """
    write_file(Path(path), instance_text(instance, format))


def convert(
    *selectors: Selector,
    to: str = "json",
    output: File = "-",
    where: Iterable[str] = (),
    format: str | None = None,
    variant: str | None = None,
    replace: bool = False,
    on_error: Callable[[BenchkitError], object] | None = None,
) -> list[Path]:
    """Write instances in another format.

    Args:
        *selectors: Ids, prefixes of ids, globs, files or folders.
        to: The format to write, such as `"psplib"` or `"taillard:rows=jobs"`.
        output: A file for one instance, a folder for several, or `"-"` for standard output.
        where: Keep only instances that meet these conditions, such as `"n<=50"` or `"RS=0.2"`.
        format: The format of the instance files, if it cannot be detected.
        variant: Apply this variant to the instances. See `benchkit.variant` for the names.
        replace: Also replace the input, and files in the folder that benchkit did not write.
        on_error: If given, it receives the error of an instance that cannot be written to the
            folder, and the other instances are still written. By default the error is raised.

    Returns:
        The files that were written.

    Raises:
        BenchkitError: If the format cannot hold an instance, or a file would be lost.

    Example:
        >>> files = benchkit.convert("taillard/jobshop/ta0[12]", output="shops")
        >>> [file.name for file in files]
        ['ta01.json', 'ta02.json']
    """
    parse_spec(to)
    output = os.fspath(output)
    selected = select(selectors, format)
    entries = filtered(under_variant(selected, variant), where=where)
    inputs = set() if replace else _files_of(selected)
    if len(entries) == 1 and not (output.endswith(os.sep) or os.path.isdir(output)):
        text = instance_text(entries[0].load(), to)
        if output == "-":
            sys.stdout.write(text)
            return []
        if _is_changed_input(Path(output), text.encode(errors="backslashreplace"), inputs):
            raise InputError("is the input; choose another output, or --replace", output)
        write_file(Path(output), text)
        return [Path(output)]
    if output == "-" or os.path.isfile(output):
        raise InputError(f"{len(entries)} instances need a folder: give -o FOLDER")
    paths = []
    written = WrittenFiles(Path(output))
    with progress_bar("converting", len(entries)) as advance:
        for entry, stem in zip(entries, _stems(entries), strict=True):
            instance = entry.load()
            try:
                path = Path(output, stem + file_extension(instance, to))
                content = instance_text(instance, to).encode(errors="backslashreplace")
                if _is_changed_input(path, content, inputs):
                    raise InputError("is an input; choose another folder, or --replace", str(path))
                if not (replace or written.may_write(path, content)):
                    cause = "is there with other content; choose another folder, or --replace"
                    raise InputError(cause, str(path))
                written.write(path, content)
                paths.append(path)
            except BenchkitError as error:
                if on_error is None:
                    raise
                on_error(error)
            advance(1)
    _log.info("%d of %d instances written to %s", len(paths), len(entries), output)
    return paths


def _files_of(entries: list[Entry]) -> set[Path]:
    """Find the input files. An instance in a file that holds several has the id `FILE#NAME`."""
    ids = [entry.id for entry in entries if entry.home is None]
    return {Path(path).resolve() for id_ in ids for path in (id_, id_.rpartition("#")[0])}


def _is_changed_input(path: Path, content: bytes, inputs: set[Path]) -> bool:
    return path.is_file() and path.resolve() in inputs and path.read_bytes() != content


def _stems(entries: list[Entry]) -> list[str]:
    """Choose distinct file names: each set gets a folder, and equal names get numbers."""
    several = len({entry.home for entry in entries}) > 1
    stems = [entry.id if several and entry.home else safe_name(entry.name) for entry in entries]
    uses = Counter(stem.lower() for stem in stems)
    return [
        stem if uses[stem.lower()] == 1 else f"{stem}~{number}"
        for number, stem in enumerate(stems, 1)
    ]
