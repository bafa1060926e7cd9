"""The headings of tables of bounds, results and claims, and how such a table is found in a file."""

import re
from collections.abc import Callable, Mapping

from benchkit.formats.text.headings import heading_key
from benchkit.formats.text.numerals import is_absent
from benchkit.formats.text.sheets import Row, Sheet, find_grid, find_sheet

Headings = Mapping[str, tuple[str, ...]]

# What people call a column, by our name for it. Case, blanks and punctuation do not matter.
HEADINGS: Headings = {
    "instance": (
        *("instance name", "instance id", "inst", "name", "problem name", "model name"),
        *("file", "file name", "path", "digest", "problem", "id"),
    ),
    "set": ("instance set", "dataset", "benchmark set"),
    "value": ("objective", "objective value", "obj", "makespan", "cmax", "cost", "result"),
    "lower_bound": ("lb", "lower", "lb-lit", "lb value", "bound", "best bound", "best known bound"),
    "upper_bound": (
        *("ub", "upper", "ub-lit", "ub value", "bks", "best known"),
        *("best known value", "best known solution", "best known solution value"),
    ),
    "optimum": ("opt", "optimal", "opt value", "optimal value", "optimal makespan"),
}
# A table often has a running number and a path beside the name, or two clocks. Of these columns
# the one whose heading comes first in its list is used, and the others are named as ignored.
_RANKED = ("instance", "set", "source", "date", "solver", "seed", "wall_seconds")
_HEAD_LINES = 60
_YES = ("1", "yes", "y", "true", "*", "x")
_NO = ("0", "no", "n", "false")
_SUMMARY = re.compile(r"(average|avg|mean|median|total|sum|overall)\W*", re.IGNORECASE)


def find_table(
    text: str, source: str, headings: Headings, suffices: Callable[[set[str]], bool]
) -> Sheet | None:
    """Like `find_sheet`, but it chooses among like columns, and refuses a table that is cut off.

    Two columns that give the same figure are compared, and refused if they differ.
    """
    head = "\n".join(text.split("\n", _HEAD_LINES)[:_HEAD_LINES])
    grid = find_grid(head, source, lambda header, _: suffices(set(_chosen(header, headings))))
    if grid is None:
        return None
    chosen = _chosen(grid.header, headings)
    for column, names in chosen.items():
        if len(names) > 1 and _agree(text, source, names):
            chosen[column] = names[:1]
    sheet = find_sheet(text, source, chosen, suffices)
    if sheet is not None:
        _require_whole_last_row(text, sheet.rows)
    return sheet


def marks_optima(sheet: Sheet) -> bool:
    """Whether the column `optimum` says yes or no, as one that is headed "Optimal" often does."""
    cells = {row.text("optimum").lower() for row in sheet.rows}
    stated = {cell for cell in cells if not is_absent(cell)}
    return bool(stated) and stated <= {*_YES, *_NO}


def is_marked(row: Row) -> bool:
    """Whether a row says yes, in a table that `marks_optima`."""
    return row.text("optimum").lower() in _YES


def is_summary(row: Row) -> bool:
    """Whether a row is no instance's, but has the total or the mean of the others."""
    return _SUMMARY.fullmatch(row.text("instance") or row.text("set")) is not None


def _chosen(header: list[str], headings: Headings) -> dict[str, tuple[str, ...]]:
    """The headings that serve for each of our columns. A heading serves one column only."""
    unclaimed = set(map(heading_key, header))
    chosen = {}
    for column, others in headings.items():
        present = [name for name in (column, *others) if heading_key(name) in unclaimed]
        if present:
            distinct = tuple({heading_key(name): name for name in present}.values())
            chosen[column] = distinct[:1] if column in _RANKED else distinct
            unclaimed -= set(map(heading_key, chosen[column]))
    return chosen


def _agree(text: str, source: str, names: tuple[str, ...]) -> bool:
    sheet = find_sheet(text, source, dict.fromkeys(names, ()), set(names).issubset)
    return sheet is not None and all(len(set(map(row.text, names))) == 1 for row in sheet.rows)


def _require_whole_last_row(text: str, rows: list[Row]) -> None:
    """A file that was cut off ends within a line, which has fewer cells than all before it."""
    lines = text.split("\n")
    if len(rows) < 2 or rows[-1].line != len(lines):
        return

    def width(row: Row) -> int:
        return len(lines[row.line - 1].split(None if row.delimiter == " " else row.delimiter))

    if width(rows[-1]) < min(map(width, rows[:-1])):
        remedy = "if nothing is missing, end the line"
        raise rows[-1].error(f"the file ends within this row, so it seems cut off; {remedy}")
