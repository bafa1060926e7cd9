"""Tables with the schedules of several instances: a row an instance, or a block of rows each."""

from collections import defaultdict

from benchkit.formats.schedules.hints import Hints
from benchkit.formats.schedules.parsing.lists import read_lists
from benchkit.formats.schedules.parsing.statement import (
    Column,
    NumberList,
    Records,
    Scalar,
    Statement,
)
from benchkit.formats.schedules.vocabulary import column_role, list_role, names_instances
from benchkit.formats.text.headings import heading_key, is_summary, role_of
from benchkit.formats.text.ignored import ignored_column
from benchkit.formats.text.numerals import is_absent, looks_numeric
from benchkit.model.errors import InputError


def split_by_instance(statement: Statement, hints: Hints) -> list[tuple[str, Statement]] | None:
    """The name of the instance and the statement for each schedule; None for any other file."""
    records = statement.records
    if records is None:
        return None
    hinted = {heading_key(heading): role for role, heading in hints.columns.items() if heading}

    def role_in_list(column: Column) -> str | None:
        return hinted.get(heading_key(column.heading)) or list_role(column.heading)

    names = next((column for column in records.columns if role_in_list(column) == "instance"), None)
    lists = [column for column in records.columns if role_in_list(column) and _has_lists(column)]
    if names is None and any(role_in_list(column) in ("order", "any", "start") for column in lists):
        names = next((c for c in records.columns if names_instances(c.heading, c.cells)), None)
    if names is None:
        return None
    rows = []
    for row, (name, place) in enumerate(zip(names.cells, records.places, strict=True)):
        is_bare = lists and all(is_absent(column.cells[row]) for column in lists)
        if is_bare and (is_absent(name) or is_summary(name)):
            where = f"line {place}" if isinstance(place, int) else place
            statement.ignored.append(f"{where}, which is about no instance")
        elif not name and any(names.cells):
            raise InputError("the instance is missing", statement.source, place)
        else:
            rows.append(row)
    if lists:
        others = [c for c in records.columns if c is not names and c not in lists and any(c.cells)]
        return [(names.cells[row], _of_row(statement, records, row, lists, others)) for row in rows]
    if not any(column_role(column.heading) in ("start", "end") for column in records.columns):
        return None
    runs = [column for column in records.columns if role_of(column.heading) in ("solver", "seed")]
    blocks: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for row, key in enumerate(zip(names.cells, *(column.cells for column in runs), strict=True)):
        blocks[key].append(row)
    kept = [column for column in records.columns if column is not names]
    return [(key[0], _of_block(statement, records, rows, kept)) for key, rows in blocks.items()]


def _has_lists(column: Column) -> bool:
    cells = [cell for cell in column.cells if not is_absent(cell)]
    has_several = any(not looks_numeric(cell) and sum(map(str.isdigit, cell)) > 1 for cell in cells)
    is_for_lists = list_role(column.heading) not in ("instance", "id", "job", "task", "activity")
    is_labelled = column_role(column.heading) in ("operation", "machine", "factory", "mode")
    return has_several and is_for_lists and not (is_labelled and "[" not in cells[0])


def _of_row(
    whole: Statement, records: Records, row: int, lists: list[Column], others: list[Column]
) -> Statement:
    place = records.places[row]
    statement = Statement(whole.source, ignored=list(whole.ignored), is_one_row=True)
    for column in lists:
        if is_absent(cell := column.cells[row]):
            continue
        in_cell = Statement(whole.source)
        read_lists(cell.replace("|", "\n"), in_cell)
        if in_cell.ignored or in_cell.scalars or len(in_cell.lists) != 1:
            in_cell = Statement(whole.source)
            in_cell.lists.append(_as_one_list(cell))
        for listed in in_cell.lists:
            listed.label = column.heading
            listed.places = [place] * len(listed.rows)
            statement.lists.append(listed)
    for column in others:
        phrase = ignored_column(column.heading, column.number)
        statement.scalars.append(Scalar(column.heading, column.cells[row], place, phrase))
    return statement


def _as_one_list(cell: str) -> NumberList:
    """For a cell that is no list, so that its first word that is no number is reported."""
    return NumberList("", [cell.split()], [""])


def _of_block(whole: Statement, records: Records, rows: list[int], kept: list[Column]) -> Statement:
    columns = [column._replace(cells=[column.cells[row] for row in rows]) for column in kept]
    block = records._replace(columns=columns, places=[records.places[row] for row in rows])
    return Statement(whole.source, block, whole.lists, whole.scalars, whole.ignored)
