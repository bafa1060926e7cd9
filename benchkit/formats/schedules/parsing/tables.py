"""Schedules as tables: a header, then a row an activity."""

import re
from itertools import zip_longest

from benchkit.formats.schedules.hints import Hints
from benchkit.formats.schedules.parsing.statement import Column, Records, Statement
from benchkit.formats.schedules.vocabulary import ID_ROLES, column_role, list_role, names_instances
from benchkit.formats.text.headings import heading_key, role_of
from benchkit.formats.text.ignored import ignored_line
from benchkit.formats.text.numerals import looks_numeric
from benchkit.formats.text.sheets import Grid, find_grid, records
from benchkit.model.errors import InputError

_TWO_WORD_HEADING = re.compile(
    r"(?i)\b(start|end|finish|completion|processing|job|machine|task|operation|activity)"
    r" (time|id|nr|no)\b"
)
_SPACED_LABEL = re.compile(r"(?i)\b(job|machine|task|operation|op|activity|factory) (\d+)\b")
_NO_HEADING = re.compile(r"=|[\[(:]\s*-?\d")


def read_table(text: str, statement: Statement, hints: Hints) -> bool:
    """Whether the text is a table of a schedule, which is then put into the statement."""
    grid = _find(text, statement.source, hints)
    if grid is None:
        grid = _of_named_instances(text, statement.source)
    if grid is None and hints.numbers_columns:
        grid = _without_header(text, statement.source)
    if grid is None:
        return False
    header = grid.header
    rows = grid.rows
    footer = []
    while rows and _is_remark(rows[-1][1]):
        line, cells = rows.pop()
        footer.append((line, " ".join(cells)))
    if grid.delimiter == " " and rows and all(len(cells) == len(header) + 1 for _, cells in rows):
        header = ["", *header]  # pandas and R print an index that has no heading
    for line, cells in rows:
        if len(cells) > len(header):
            cause = f"the row has {len(cells)} cells, but the header has {len(header)}"
            raise InputError(cause, statement.source, line)
    by_column = zip_longest(header, *(cells for _, cells in rows), fillvalue="")
    columns = [Column(cells[0], cells[1:], number) for number, cells in enumerate(by_column, 1)]
    statement.records = Records(columns, [line for line, _ in rows])
    statement.ignored += [ignored_line(*line) for line in (*grid.above, *reversed(footer))]
    return True


def _find(text: str, source: str, hints: Hints) -> Grid | None:
    def is_header(cells: list[str], delimiter: str) -> bool:
        return _is_header(cells, delimiter, hints)

    grid = find_grid(text, source, is_header)
    if grid is not None and grid.delimiter == " ":
        # Where spaces part the cells, those within a cell must go.
        joined = _SPACED_LABEL.sub(r"\1_\2", _TWO_WORD_HEADING.sub(r"\1_\2", text))
        return find_grid(joined, source, is_header)
    return grid


def _of_named_instances(text: str, source: str) -> Grid | None:
    """A row per instance under a heading such as "Name", which could also be over machines."""

    def is_header(cells: list[str], delimiter: str) -> bool:
        has_lists = any(list_role(cell) in ("order", "any") for cell in cells)
        return delimiter != " " and has_lists and "instance" in map(role_of, cells)

    if (grid := find_grid(text, source, is_header)) is None:
        return None
    columns = zip_longest(grid.header, *(cells for _, cells in grid.rows), fillvalue="")
    return grid if any(names_instances(cells[0], cells[1:]) for cells in columns) else None


def _is_header(cells: list[str], delimiter: str, hints: Hints) -> bool:
    if len(cells) < 2 or any(looks_numeric(cell) or _NO_HEADING.search(cell) for cell in cells):
        return False
    hinted = {heading_key(heading): role for role, heading in hints.columns.items() if heading}
    roles = [hinted.get(heading_key(cell)) or column_role(cell) for cell in cells]
    if delimiter == " " and (2 * roles.count(None) > len(roles) or _is_sentence(cells)):
        return False
    has_order = "position" in roles and any(role in ID_ROLES for role in roles)
    has_results = "instance" in roles and any(list_role(cell) in ("order", "any") for cell in cells)
    return "start" in roles or "end" in roles or has_order or has_results


def _is_sentence(words: list[str]) -> bool:
    return any(word.lower() in ("of", "for", "the", "by", "per", "each", "and") for word in words)


def _is_remark(cells: list[str]) -> bool:
    """A line of words below the table. One with a number in a cell of its own may be a row."""
    return not any(map(looks_numeric, cells)) and not any(map(str.isdigit, "".join(cells)))


def _without_header(text: str, source: str) -> Grid | None:
    """For columns that are given by number. Lines with no number above the rows are a title."""
    delimiter = next((mark for mark in ";\t|," if mark in text), " ")
    rows = list(records(re.sub(r"[\[\]()]", " ", text), delimiter, source))
    above = []
    while rows and not any(map(looks_numeric, rows[0][1])):
        line, cells = rows.pop(0)
        above.append((line, " ".join(cells)))
    if not rows:
        return None
    width = max(len(cells) for _, cells in rows)
    return Grid([""] * width, 0, "", rows, above)
