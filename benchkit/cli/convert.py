"""benchkit convert"""

import os
import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from benchkit.cli.output import InputFormat, Variant, Where, say
from benchkit.files import write_file
from benchkit.formats.registry import FORMATS, parse_spec
from benchkit.formats.writing import file_extension, instance_text
from benchkit.harness.store.names import safe_name
from benchkit.library.entry import Entry
from benchkit.library.filters import filtered
from benchkit.library.outputs import WrittenFiles
from benchkit.library.selection import select
from benchkit.library.variants import under_variant
from benchkit.model.errors import BenchkitError, InputError
from benchkit.progress import progress_bar


def convert(
    selectors: Annotated[list[str], typer.Argument(metavar="SELECTOR...")],
    to: Annotated[str, typer.Option(help=f"One of {', '.join(FORMATS)}.")] = "json",
    output: Annotated[
        str, typer.Option("--output", "-o", help="A file, a folder for several, or - to print.")
    ] = "-",
    where: Where = None,
    format: InputFormat = None,
    variant: Variant = None,
    overwrite: Annotated[
        bool, typer.Option("--replace", help="Also replace files that this command did not write.")
    ] = False,
) -> None:
    """Write instances in another format."""
    parse_spec(to)
    selected = select(selectors, format)
    entries = filtered(under_variant(selected, variant), where=where or ())
    inputs = set() if overwrite else _files_of(selected)
    if len(entries) == 1 and not (output.endswith(os.sep) or os.path.isdir(output)):
        text = instance_text(entries[0].load(), to)
        if output == "-":
            sys.stdout.write(text)
        elif _is_changed_input(Path(output), text.encode(errors="backslashreplace"), inputs):
            raise InputError("is the input; choose another output, or --replace", output)
        else:
            write_file(Path(output), text)
        return
    if output == "-" or os.path.isfile(output):
        raise InputError(f"{len(entries)} instances need a folder: give -o FOLDER")
    refused = 0
    written = WrittenFiles(Path(output))
    with progress_bar("converting", len(entries)) as advance:
        for entry, stem in zip(entries, _stems(entries), strict=True):
            instance = entry.load()
            try:
                path = Path(output, stem + file_extension(instance, to))
                content = instance_text(instance, to).encode(errors="backslashreplace")
                if _is_changed_input(path, content, inputs):
                    raise InputError("is an input; choose another folder, or --replace", str(path))
                if not (overwrite or written.may_write(path, content)):
                    cause = "is there with other content; choose another folder, or --replace"
                    raise InputError(cause, str(path))
                written.write(path, content)
            except BenchkitError as error:
                if (refused := refused + 1) <= 3:
                    say(f"error: {error}")
            advance(1)
    say(f"{len(entries) - refused} of {len(entries)} instances written to {output}")
    if refused:
        raise typer.Exit(2)


def _files_of(entries: list[Entry]) -> set[Path]:
    """The id of an instance in a file with several is `FILE#NAME`."""
    ids = [entry.id for entry in entries if entry.home is None]
    return {Path(path).resolve() for id_ in ids for path in (id_, id_.rpartition("#")[0])}


def _is_changed_input(path: Path, content: bytes, inputs: set[Path]) -> bool:
    return path.is_file() and path.resolve() in inputs and path.read_bytes() != content


def _stems(entries: list[Entry]) -> list[str]:
    """No file takes the place of another: sets get folders, and equal names get numbers."""
    several = len({entry.home for entry in entries}) > 1
    stems = [entry.id if several and entry.home else safe_name(entry.name) for entry in entries]
    uses = Counter(stem.lower() for stem in stems)
    return [
        stem if uses[stem.lower()] == 1 else f"{stem}~{number}"
        for number, stem in enumerate(stems, 1)
    ]
