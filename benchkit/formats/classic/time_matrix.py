"""A matrix of processing times as a flow shop or an open shop: with or without its size above it.

The numbers do not show whether a row is a job or a machine. That is taken from the option `rows=`,
from labels, or from the library, which may know one of the readings by its digest.
"""

import re
from collections.abc import Mapping

import numpy as np

from benchkit.formats.base import Ambiguous, Parsed, Settings
from benchkit.formats.classic import shop_rows
from benchkit.formats.text.ignored import ignored_line, refuse_further_data
from benchkit.formats.text.numerals import has_three_decimals, looks_numeric, whole_number
from benchkit.formats.text.sheets import records
from benchkit.formats.text.tokens import Tokens
from benchkit.model.errors import InputError, ModelError, quoted
from benchkit.model.shop import Instance, Shop
from benchkit.model.table import Ints

_LABELS = {
    "jobs": re.compile(r"(?i)(j|jobs?)([ _-]?(id|nr|no)|[ _#.-]*\d+)?:?"),
    "machines": re.compile(r"(?i)(m|mc|mach|machines?|stage)([ _-]?(id|nr|no)|[ _#.-]*\d+)?:?"),
}
_NUMBERED_LABEL = re.compile(r"(?im)(?:^|[\s,;|\"])(j|job|m|mc|mach|machine|stage)[ _#.-]*\d+\b")
_OTHER = {"jobs": "machines", "machines": "jobs"}
_LINES_OF_TITLE = 20

Line = tuple[int, list[str]]


def shop_of(matrix: Ints, rows: str, settings: Settings, kind: str | None = None) -> Shop:
    """`rows` is what a row of the matrix is: jobs or machines. `kind` is flow or open."""
    times = matrix if rows == "jobs" else matrix.T
    is_open = (kind or settings.options.get("shop")) == "open"
    return Shop.from_matrix(times, ordered=not is_open, objective=shop_rows.objective_of(settings))


def known_reading(matrices: Mapping[str, Ints], settings: Settings) -> Shop | None:
    """The reading that the library knows, of these matrices by what their rows are."""
    kinds = [settings.options["shop"]] if "shop" in settings.options else ["flow", "open"]
    shops = (shop_of(matrices[rows], rows, settings, kind) for kind in kinds for rows in matrices)
    return next(filter(settings.is_known, shops), None)


def default_kind(settings: Settings) -> list[str]:
    """The note for a matrix that was taken for a flow shop with nothing that says so."""
    note = "read as a flow shop; for an open shop, give --format taillard:shop=open"
    return [note] * ("shop" not in settings.options)


def read_bare(tokens: Tokens, settings: Settings) -> list[Instance]:
    """A file that is the matrix and nothing else."""
    width = tokens.rest_of_line()
    height = int(tokens.opens_line[:-1].sum())
    if tokens.position > 0 or min(width, height) < 2 or settings.options.get("shop") == "job":
        raise tokens.error("expected a matrix of processing times")
    if width * height != len(tokens):
        raise tokens.error("the rows of a matrix must be of one length")
    matrix = tokens.matrix(height, width, lambda row: f"row {row}")
    tokens.forbid_prose(0)
    rows = settings.options.get("rows")
    with tokens.building(np.zeros(max(width, height), np.int64)):
        known = known_reading(dict.fromkeys([rows] if rows else _OTHER, matrix), settings)
        shop = known or shop_of(matrix, rows or "jobs", settings)
    if known is None and rows is None:
        cause = (
            f"a bare matrix of {height:,} rows and {width:,} columns is in no known format by"
            " itself. For a flow shop, give --format taillard:rows=jobs or taillard:rows=machines"
            " to say what a row is, and add shop=open for an open shop"
        )
        cause += "; for times, weights and due dates, give --format orlib-wt" * (height % 3 == 0)
        tokens.doubt = Ambiguous(cause, tokens.source)
    tokens.notes += default_kind(settings) if known is None else []
    return [shop]


def read_labelled(text: str, source: str, settings: Settings) -> Parsed | None:
    """A spreadsheet's table, with labels such as `M1` above its columns or `J1` before its rows."""
    first_lines = text[:20_000].split("\n", _LINES_OF_TITLE)[:_LINES_OF_TITLE]
    # Every file passes here, so lines of bare numbers are not searched, nor is PSPLIB's "jobs".
    words = "\n".join(line for line in first_lines if line.upper() != line.lower())
    if "supersource" in words:
        return None
    if not _NUMBERED_LABEL.search(words) and not re.search(r"(?im)^\W*(job|machine)", words):
        return None
    head = "\n".join(first_lines)
    delimiter = next((mark for mark in ";\t|," if head.count(mark) > 2), " ")
    joined = re.sub(r"(?i)\b(job|machine|stage) (?=\d)", r"\1", text)
    lines = list(records(joined, delimiter, source))
    first = next((n for n, (_, cells) in enumerate(lines) if _is_row(cells)), None)
    if first is None or len(lines) - first < 2:
        return None
    above = lines[:first]
    body = lines[first:]
    if len(body[0][1]) > 2 and _kind(body[0][1][:1]) and not re.search(r"\d", body[0][1][0]):
        above.append(body.pop(0))  # such as `Job,1,2,3`
    header = above[-1][1] if above and len(body[0][1]) - len(above[-1][1]) in (0, 1) else []
    layout = _layout(header, body)
    if layout is None:
        return None
    rows, has_row_labels = layout
    if header and not _is_header(header[-(len(body[0][1]) - has_row_labels) :], _OTHER[rows]):
        headings = quoted(" ".join(header))
        cause = f"the columns {headings} are in no known format: expected one for each of the"
        raise InputError(f"{cause} {_OTHER[rows]}, in order, and no other", source, above[-1][0])
    if settings.options.get("rows", rows) != rows or settings.options.get("shop") == "job":
        raise InputError(f"by its labels, this is a matrix of times whose rows are {rows}", source)
    matrix = _numbers(body, has_row_labels, source)
    try:
        known = known_reading({rows: matrix}, settings)
        shop = known or shop_of(matrix, rows, settings)
    except ModelError as error:
        raise InputError(error.cause, source) from None
    title = above[: len(above) - bool(header)]
    for number, cells in title:
        refuse_further_data(" ".join(cells), False, "taillard", source, number)
    ignored = tuple(ignored_line(number, " ".join(cells)) for number, cells in title)
    return Parsed([shop], ignored, tuple(default_kind(settings) * (known is None)))


def _is_row(cells: list[str]) -> bool:
    return len(cells) > 1 and all(map(looks_numeric, cells[1:]))


def _kind(labels: list[str]) -> str | None:
    """Whether all of these label jobs, or machines."""
    kinds = (kind for kind, pattern in _LABELS.items() if all(map(pattern.fullmatch, labels)))
    return next(kinds, None) if labels else None


def _layout(header: list[str], body: list[Line]) -> tuple[str, bool] | None:
    """What a row is, and whether its first cell is a label; None if no label tells."""
    firsts = [cells[0] for _, cells in body if _is_row(cells)]
    if rows := _kind(firsts):
        return rows, True
    if len(header) < 2:
        return None
    has_corner = len(header) < len(body[0][1]) or not re.search(r"\d", header[0])
    numbered = [cell for cell in header if re.search(r"\d", cell) and _kind([cell])]
    if len(numbered) > 1 and (columns := _kind(numbered)):
        return _OTHER[columns], has_corner
    if (rows := _kind(header[:1])) and has_corner and all(map(str.isdecimal, header[1:])):
        return rows, True
    return None


def _is_header(headings: list[str], kind: str) -> bool:
    if _kind(headings) != kind and not all(map(str.isdecimal, headings)):
        return False
    return _count_up(headings)


def _count_up(labels: list[str]) -> bool:
    numbers = [int(re.sub(r"\D", "", label)[:9] or -1) for label in labels]
    return numbers[0] in (0, 1) and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _numbers(body: list[Line], has_row_labels: bool, source: str) -> Ints:
    width = len(body[0][1])
    three_decimals = has_three_decimals(word for _, cells in body for word in cells[1:])
    matrix = []
    for line, cells in body:
        if len(cells) != width:
            raise InputError(f"expected {width} cells, but the row has {len(cells)}", source, line)
        row = []
        for word in cells[has_row_labels:]:
            try:
                row.append(whole_number(word, three_decimals))
            except ValueError as error:
                raise InputError(f"the time {quoted(word, 30)} {error}", source, line) from None
        matrix.append(row)
    # A schedule names jobs by their numbers, so the labels must not say another order.
    labels = [cells[0] for _, cells in body]
    is_numbered = has_row_labels and any(re.search(r"\d", label) for label in labels)
    if is_numbered and not _count_up(labels):
        raise InputError("the rows must be numbered in order, from 0 or 1", source, body[0][0])
    return np.array(matrix, np.int64)
