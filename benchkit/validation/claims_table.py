"""Reads a paper's table of results: an instance and a value a row, as CSV, Markdown or LaTeX."""

import re
from typing import NamedTuple

from benchkit.formats.schedules.vocabulary import claim_role, column_role
from benchkit.formats.text.headings import heading_key, is_summary
from benchkit.formats.text.ignored import ignored_column, ignored_line
from benchkit.formats.text.numerals import is_absent, looks_numeric, real_number
from benchkit.formats.text.sheets import records
from benchkit.model.errors import InputError, quoted, unknown_name
from benchkit.validation.naming import Names

_OWN_RESULT = re.compile(r"best|ours?|result|found|proposed|claim(ed)?|new(ub|best)?|solution")
_OBJECTIVES = ("makespan", "objective", "value", "flow-time", "tardiness")
_LATEX_LAYOUT = re.compile(
    r"\\(?:begin|end|caption|label|cline|cmidrule(?:\(\w+\))?)(?:\[\w+!?\])?\{.*\}"
    r"|\\(?:hline|toprule|midrule|bottomrule|centering)|\\\\(?:\[\w+\])?|(?<!\\)%.*"
)
_LATEX_STYLE = re.compile(r"\^\{?(?:\*|\\\w+)\}?|\\[a-zA-Z]+|\\,|[{}$\\]")
_EMPHASIS = " *`\u2020\u2021"

Line = tuple[int, list[str]]


class Claim(NamedTuple):
    """The value that one row of the table gives for the instance of this name."""

    line: int
    name: str
    value: float


class ClaimsTable(NamedTuple):
    """`column` is the heading of the values that were read."""

    source: str
    claims: list[Claim]
    column: str
    ignored: list[str]


class _Grid(NamedTuple):
    """`names` is the position of the column of instances."""

    lines: list[Line]
    delimiter: str
    names: int
    known: int


def read_claims(text: str, source: str, names: Names, column: str | None = None) -> ClaimsTable:
    """`column` is the heading or the number of the values, where the table has several."""
    grid = _best_grid(text, source, names)
    if grid.known == 0:
        raise InputError("no row names an instance of the set, with a value beside it", source)
    above, header, rows = _parted(grid, names)
    chosen = _value_column(header, rows, grid.names, column, source)
    ignored = [ignored_line(number, " ".join(cells)) for number, cells in above]
    ignored += [
        ignored_column(heading, index + 1)
        for index, heading in enumerate(header)
        if index not in (chosen, grid.names)
    ]
    claims = []
    for number, cells in rows:
        name = _cell(cells, grid.names)
        word = _cell(cells, chosen)
        is_instance = bool(names.matches(name))
        if not is_instance and (is_summary(name) or not name or not looks_numeric(word)):
            ignored.append(ignored_line(number, " ".join(cells)))
        elif len(cells) > len(header) or (grid.delimiter == " " and len(cells) < len(header)):
            cause = f"the row has {len(cells)} cells, but the table has {len(header)} columns"
            raise InputError(cause, source, number)
        elif is_absent(word.replace("\u2013", "-").replace("\u2014", "-")):
            ignored.append(f"line {number}, which has no value")
        else:
            claims.append(Claim(number, name, _value(word, grid.delimiter, source, number)))
    return ClaimsTable(source, claims, header[chosen] or str(chosen + 1), ignored)


def is_claims_table(text: str, source: str, names: Names) -> bool:
    """Whether most lines of a file have an instance's name, and numbers beside it."""
    head = "\n".join(text.split("\n", 12)[:12])
    if not re.search(r"[A-Za-z]\w*\d.*\n.*[A-Za-z]\w*\d", head):
        return False
    grid = _best_grid(head, source, names)
    return grid.known > 1 and 2 * grid.known > len(grid.lines)


def _best_grid(text: str, source: str, names: Names) -> _Grid:
    """The delimiter and the column under which the most rows name an instance."""
    if "&" in text and "\\\\" in text:
        text = _LATEX_STYLE.sub("", _LATEX_LAYOUT.sub("", text)).replace("&", "|")
    grids = [_Grid([], ",", 0, 0)]
    for delimiter in ";\t|, ":
        lines = [
            (number, [cell.strip(_EMPHASIS) for cell in cells])
            for number, cells in records(text, delimiter, source)
        ]
        for index in range(min(5, max((len(cells) for _, cells in lines), default=0))):
            rows = (cells for _, cells in lines if _has_number(cells))
            known = sum(bool(names.matches(_cell(cells, index))) for cells in rows)
            grids.append(_Grid(lines, delimiter, index, known))
    return max(grids, key=lambda grid: grid.known)


def _parted(grid: _Grid, names: Names) -> tuple[list[Line], list[str], list[Line]]:
    """The lines of the title, the headings (empty if there are none), and the rows."""
    first = next(
        index
        for index, (_, cells) in enumerate(grid.lines)
        if names.matches(_cell(cells, grid.names)) or (_has_number(cells) and _is_name(cells, grid))
    )
    width = len(grid.lines[first][1])
    # A first row whose name is misspelt is a row all the same, if the headings stand above it.
    known = first
    while first and len(grid.lines[first - 1][1]) == width and _is_row(grid.lines[first - 1][1]):
        first -= 1
    if first == 0:
        first = known
    above = grid.lines[:first]
    header = [""] * width
    if above and len(above[-1][1]) > 1 and not _has_number(above[-1][1]):
        header = above.pop()[1]
    return above, header, [line for line in grid.lines[first:] if line[1] != header]


def _is_row(cells: list[str]) -> bool:
    return _has_number(cells) or all(map(is_absent, cells))


def _is_name(cells: list[str], grid: _Grid) -> bool:
    return re.fullmatch(r"[A-Za-z]\S*\d\S*", _cell(cells, grid.names)) is not None


def _value_column(
    header: list[str], rows: list[Line], names: int, stated: str | None, source: str
) -> int:
    keys = list(map(heading_key, header))
    if stated is not None:
        if keys.count(heading_key(stated)) == 1:
            return keys.index(heading_key(stated))
        if stated.isdecimal() and 1 <= int(stated[:9]) <= len(header):
            return int(stated) - 1
        raise InputError(unknown_name("column", stated, filter(None, header)), source)
    numeric = [
        index
        for index in range(len(header))
        if index != names and any(looks_numeric(_cell(cells, index)) for _, cells in rows)
    ]
    named = [
        index
        for index in numeric
        if claim_role(header[index]) in _OBJECTIVES or _OWN_RESULT.fullmatch(keys[index])
    ]
    if len(named) == 1:
        return named[0]
    if len(numeric) == 1 and not _is_no_result(header[numeric[0]]):
        return numeric[0]
    choices = ", ".join(quoted(header[index] or str(index + 1), 30) for index in named or numeric)
    cause = f"which column has the claimed values? Name one of {choices} with --claims-column"
    raise InputError(cause, source)


def _is_no_result(heading: str) -> bool:
    is_other = re.search(r"(?i)time|gap|rpd|dev|sec|%", heading) is not None
    return is_other or claim_role(heading) == "lower" or column_role(heading) is not None


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _has_number(cells: list[str]) -> bool:
    return any(map(looks_numeric, cells))


def _value(word: str, delimiter: str, source: str, line: int) -> float:
    try:
        value = real_number(word, delimiter)
    except ValueError as error:
        raise InputError(f"the value {quoted(word, 30)} {error}", source, line) from None
    return int(value) if value == int(value) else value
