"""Finds the entries of a submission: a run folder, a folder, an archive or one file."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from benchkit.formats.json.documents import parse_json
from benchkit.formats.schedules.answer import Answer
from benchkit.formats.schedules.parsing.statement import Statement
from benchkit.formats.schedules.reading import (
    from_statement,
    is_document,
    parse_answer,
    require_solution,
    statement_of,
)
from benchkit.formats.schedules.results import split_by_instance
from benchkit.formats.text.archives import base_name, is_archive, members
from benchkit.formats.text.decoding import decode, read_bytes, read_text
from benchkit.formats.text.litter import is_litter
from benchkit.harness.store import journal
from benchkit.harness.store.paths import stored_path
from benchkit.library.entry import Entry
from benchkit.library.selection import natural_order
from benchkit.model.errors import InputError, quoted
from benchkit.model.shop import Instance
from benchkit.validation.claims_table import is_claims_table
from benchkit.validation.entries import Intake, RunLabel, Submitted
from benchkit.validation.ghent import read_ghent
from benchkit.validation.json_entries import entries_in_json, entries_in_parts
from benchkit.validation.naming import Names
from benchkit.validation.psplib_form import read_forms

_INSTANCE_LINE = re.compile(r"(?im)^\W{0,9}(?:instance|problem)(?:[ _]name)?\s*[:=]\s*(\S{1,200})")
_LIST_IN_A_CELL = re.compile(r"[,;\t|][ \"\[]*\d+([ -]\d+){3}|[\"\[]\d+(, ?\d+){3}")


def entries_of(path: Path, intake: Intake) -> Iterator[Submitted]:
    """A file that cannot be read is an entry too, so that it does not stop the rest."""
    if (path / journal.NAME).is_file():
        yield from _in_run_folder(path, intake.names)
    elif path.is_dir():
        yield from _in_folder(path, intake)
    else:
        yield from _in_bytes(read_bytes(path), str(path), intake)


def _in_folder(folder: Path, intake: Intake) -> Iterator[Submitted]:
    for path in sorted(folder.iterdir(), key=natural_order):
        if not _is_wanted(path.name, intake):
            continue
        if path.is_dir() and not path.is_symlink():
            yield from _in_folder(path, intake)
        elif not path.is_file():
            intake.ignored.append(f"{quoted(path.name)}, which is no regular file")
        else:
            try:
                yield from _in_bytes(read_bytes(path), str(path), intake)
            except InputError as error:
                yield _unreadable(str(path), error, intake.names)


def _is_wanted(name: str, intake: Intake) -> bool:
    if is_litter(name) or name.lower().endswith(".parquet"):
        intake.ignored.append(quoted(name))
        return False
    return True


def _in_bytes(data: bytes, source: str, intake: Intake) -> Iterator[Submitted]:
    files: Iterable[tuple[str, bytes]] = [(source, data)]
    if is_archive(data):
        inside = members(data, source, partial(_is_wanted, intake=intake))
        files = ((f"{source}/{name}", content) for name, content in inside)
    for path, content in files:
        try:
            yield from _in_text(decode(content, path), path, intake)
        except InputError as error:
            yield _unreadable(path, error, intake.names)


def _in_text(text: str, source: str, intake: Intake) -> Iterator[Submitted]:
    if is_document(text):
        return entries_in_json(parse_json(text, source), source, intake)
    if (
        several := read_ghent(text, source, intake) or read_forms(text, source, intake)
    ) is not None:
        return several
    statement = statement_of(text, source, intake.hints)
    if (parts := split_by_instance(statement, intake.hints)) is not None:
        return entries_in_parts(parts, intake)
    if statement.records is None and is_claims_table(text, source, intake.names):
        what = "a table of values (see --claims)"
        if _LIST_IN_A_CELL.search(text[:10_000]):
            what = "a table whose schedules were not found (head the columns instance and solution)"
        intake.ignored.append(f"{quoted(base_name(source))}, {what}")
        return iter(())
    find = partial(_named_by_text, _INSTANCE_LINE.findall(text), source, intake.names)
    return iter([Submitted(source, base_name(source), find, partial(_read, statement, intake))])


def _read(statement: Statement, intake: Intake, instance: Instance) -> Answer:
    return from_statement(statement, instance, intake.hints)


def _named_by_text(stated: list[str], source: str, names: Names) -> Entry:
    """By the file's name, or by a line such as `instance: ta001`. If by both, they must agree."""
    meant = [entry for name in stated[:1] for entry in names.matches(name.strip("\"',;"))]
    try:
        entry = names.of_file(source)
    except InputError:
        if len(meant) != 1:
            raise
        return meant[0]
    if meant and entry not in meant:
        raise InputError(f"it is named after {entry.name}, but says {meant[0].name}", source)
    return entry


def _unreadable(source: str, error: InputError, names: Names) -> Submitted:
    def fail(_: Instance | None = None) -> NoReturn:
        raise error

    def find() -> Entry:
        try:
            return names.of_file(source)
        except InputError:
            fail()

    return Submitted(source, base_name(source), find, fail)


def _in_run_folder(folder: Path, names: Names) -> Iterator[Submitted]:
    from benchkit.harness.store.results import read_results

    for run in read_results(folder, claimed_bounds=True).runs.to_pylist():
        if run["schedule"] or run["claim"] or run["lower_bound"] or run["upper_bound"]:
            source = str(folder / (run["schedule"] or journal.NAME))
            find = partial(names.of_first, [run["digest"], run["instance"]])
            read = partial(_of_run, folder, run, source)
            label = RunLabel(run["solver"], run["budget"], run["seed"])
            yield Submitted(source, run["instance"], find, read, run["run"], label)


def _of_run(folder: Path, run: dict[str, Any], source: str, instance: Instance) -> Answer:
    """The files are checked afresh: the folder may have been edited, or come from someone else."""
    solution = None
    if run["schedule"]:
        text = read_text(stored_path(folder, run["schedule"]))
        solution = require_solution(parse_answer(text, source, instance), source)
    bound = run["lower_bound" if instance.sense == "min" else "upper_bound"]
    return Answer(solution, run["objective"], bound, run["claim"], read_as="a run of benchkit")
