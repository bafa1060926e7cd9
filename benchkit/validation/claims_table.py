"""Reads a paper's table of results: an instance and a value a row, as CSV, Markdown or LaTeX."""

import re
from typing import NamedTuple

from benchkit.claims.values import decimals_of
from benchkit.formats.schedules.vocabulary import column_role
from benchkit.formats.text.headings import (
    heading_key,
    is_own_result,
    is_summary,
    read_heading,
    role_of,
)
from benchkit.formats.text.ignored import ignored_column, ignored_line
from benchkit.formats.text.numerals import is_absent, looks_numeric, real_number
from benchkit.formats.text.sheets import records
from benchkit.model.errors import InputError, quoted, unknown_name
from benchkit.validation.naming import Names

_LATEX_LAYOUT = re.compile(
    r"\\(?:begin|end|caption|label|cline|cmidrule(?:\(\w+\))?)(?:\[\w+!?\])?\{.*\}"
    r"|\\(?:hline|toprule|midrule|bottomrule|centering)|\\\\(?:\[\w+\])?|(?<!\\)%.*"
)
_LATEX_STYLE = re.compile(r"\^\{?(?:\*|\\\w+)\}?|\\[a-zA-Z]+|\\,|[{}$\\]")
_LATEX_SPAN = re.compile(r"\\multicolumn\{(\d\d?)\}\{[^{}]*\}\{((?:[^{}]|\{[^{}]*\})*)\}")
_MARKDOWN_ESCAPE = re.compile(r"\\(?=[_*`\[\]<>])")
_OF_A_RUN = ("solver", "seed")
_EMPHASIS = " *`\u2020\u2021"

Line = tuple[int, list[str]]


class ClaimedValue(NamedTuple):
    """The value that one row gives for an instance, and the decimals that it is printed with.

    `solver` and `seed` are from the columns of those names, if the table has them.
    """

    line: int
    name: str
    value: float
    decimals: int = 0
    solver: str = ""
    seed: int | None = None


class ClaimsTable(NamedTuple):
    """`column` is the heading of the values that were read, or its number if it has none."""

    source: str
    claims: list[ClaimedValue]
    column: str
    ignored: list[str]
    has_heading: bool
    other_columns: list[str]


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
    roles = {role_of(heading): index for index, heading in enumerate(header) if index != chosen}
    used = (chosen, grid.names, roles.get("solver"), roles.get("seed"))
    others = {index: heading for index, heading in enumerate(header) if index not in used}
    ignored += [ignored_column(heading, index + 1) for index, heading in others.items()]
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
            value = _value(word, grid.delimiter, source, number)
            solver, seed = (_cell(cells, roles[r]) if r in roles else "" for r in _OF_A_RUN)
            of_seed = int(seed) if re.fullmatch(r"[0-9]{1,18}", seed) else None
            if "seed" in roles and "seed" not in heading_key(header[roles["seed"]]):
                of_seed = None  # the number of a run need not be its seed
            claims.append(
                ClaimedValue(number, name, value, _decimals(word, value), solver, of_seed)
            )
    heading = header[chosen] or str(chosen + 1)
    return ClaimsTable(source, claims, heading, ignored, bool(header[chosen]), [*others.values()])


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
        text = _LATEX_SPAN.sub(lambda span: "&".join([span[2]] * int(span[1])), text)
        text = _LATEX_STYLE.sub("", _LATEX_LAYOUT.sub("", text)).replace("&", "|")
        text = re.sub(r"(?m)^(?=.*\|)", "|", text)  # as in Markdown, so a first cell may be empty
    grids = [_Grid([], ",", 0, 0)]
    for delimiter in ";\t|, ":
        lines = [
            (number, [_MARKDOWN_ESCAPE.sub("", cell).strip(_EMPHASIS) for cell in cells])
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
    rows = [line for line in grid.lines[first:] if line[1] != header]
    named = list(filter(None, header))
    if len(set(named)) < len(named) and above and sum(map(bool, above[-1][1])) > 1:
        header = _under_groups(above.pop()[1], header)
    return above, header, rows


def _under_groups(groups: list[str], header: list[str]) -> list[str]:
    """Join two rows of headings, such as a solver's name over its columns "Best" and "Avg"."""
    group = ""
    joined = []
    for index, heading in enumerate(header):
        group = _cell(groups, index) or group
        joined.append(f"{group} {heading}".strip())
    return joined


def _is_row(cells: list[str]) -> bool:
    return _has_number(cells) or all(map(is_absent, cells))


def _is_name(cells: list[str], grid: _Grid) -> bool:
    return re.fullmatch(r"[A-Za-z]\S*\d\S*", _cell(cells, grid.names)) is not None


def _value_column(
    header: list[str], rows: list[Line], names: int, stated: str | None, source: str
) -> int:
    keys = list(map(heading_key, header))
    if stated is not None:
        if header.count(stated) == 1:
            return header.index(stated)
        if keys.count(heading_key(stated)) == 1:
            return keys.index(heading_key(stated))
        if stated.isdecimal() and 1 <= int(stated[:9]) <= len(header):
            return int(stated) - 1
        raise InputError(unknown_name("column", stated, filter(None, header)), source)
    numeric = [
        index
        for index in range(len(header))
        if index != names
        and role_of(header[index]) not in _OF_A_RUN
        and any(looks_numeric(_cell(cells, index)) for _, cells in rows)
    ]
    named = [i for i in numeric if role_of(header[i]) == "objective" or is_own_result(header[i])]
    if len(named) == 1:
        return named[0]
    if len(numeric) == 1 and not _is_no_result(header[numeric[0]]):
        return numeric[0]
    choices = ", ".join(quoted(header[index] or str(index + 1), 30) for index in named or numeric)
    cause = f"which column has the claimed values? Name one of {choices} with --claims-column"
    raise InputError(cause, source)


def _is_no_result(heading: str) -> bool:
    meaning = read_heading(heading)
    is_value = meaning.may_be_objective or meaning.role in ("upper_bound", "best_known", "optimum")
    return not is_value or column_role(heading) is not None


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _has_number(cells: list[str]) -> bool:
    return any(map(looks_numeric, cells))


def _decimals(word: str, value: float) -> int:
    """How many decimals are printed. The comma in "1,234" is no decimal mark."""
    ending = re.search(r"[.,](\d+)$", word)
    is_grouped = ending and value == int(re.sub(r"\D", "", word)[:30])
    return len(ending[1]) if ending and not is_grouped else decimals_of(value)


def _value(word: str, delimiter: str, source: str, line: int) -> float:
    try:
        value = real_number(word, delimiter)
    except ValueError as error:
        raise InputError(f"the value {quoted(word, 30)} {error}", source, line) from None
    return int(value) if value == int(value) else value
