"""The submission form of Ghent's SolutionsUpdate: rows of `ID;Type;Value;Time;Solution`.

A solution is the start of each activity, dummies included, after the modes if there are any.
"""

import re
from collections.abc import Iterator
from functools import cached_property, partial

from benchkit.formats.schedules.answer import Answer
from benchkit.formats.schedules.parsing.statement import NumberList, Statement
from benchkit.formats.schedules.reading import from_statement
from benchkit.formats.text.archives import base_name
from benchkit.formats.text.headings import heading_key
from benchkit.formats.text.ignored import ignored_line
from benchkit.formats.text.numerals import is_absent, whole_number
from benchkit.formats.text.sheets import Row, Sheet, find_sheet, records
from benchkit.library.bounds.published import table_bounds
from benchkit.library.entry import Entry
from benchkit.library.names import NameIndex
from benchkit.model.errors import InputError, unknown_name
from benchkit.model.schedule import Schedule
from benchkit.model.shop import Instance
from benchkit.validation.entries import Intake, Submitted

_COLUMNS = ("id", "type", "value", "time", "solution")
_SPELLINGS = {
    "heuristic": ("heuristic", "upperbound", "ub", "feasible"),
    "optimal": ("optimal", "optimum", "opt", "exact"),
    "lower bound": ("lowerbound", "lb"),
    "infeasible": ("infeasible", "inf"),
}
_TYPES = {word: kind for kind, words in _SPELLINGS.items() for word in words}
_ROW = re.compile(r'(?m)^[ \t]*"?[^#\s;,][^;,\t\n]{0,200}([;,\t]) *"?([A-Za-z][A-Za-z _-]{1,12})')
_LINES_OF_HEAD = 50


class _Numbering:
    """A number counts through the whole set, also if only a part of it is asked for."""

    def __init__(self, index: NameIndex) -> None:
        self._index = index

    @cached_property
    def _ids(self) -> list[str]:
        entries = self._index.entries
        if len(homes := {entry.home for entry in entries}) > 1:
            raise InputError("an ID that is a number needs a --set of one set")
        if (home := homes.pop()) is None:
            return [entry.id for entry in entries]
        pins = list(home.pins.values())
        for table in home.definition.get("bounds", ()):
            if table["name"] == home.definition.get("numbered_as"):
                listed = table_bounds(home, table)
                pins = [pin for pin in pins if pin.digest in listed]
        return [f"{home.id}/{pin.name}" for pin in pins]

    def find(self, name: str) -> Entry:
        if not re.fullmatch(r"[0-9]{1,9}([.,]0)?", name):
            return self._index.find(name)
        if not 1 <= whole_number(name) <= len(self._ids):
            raise InputError(f"the IDs of this set run from 1 to {len(self._ids)}")
        return self._index.find(self._ids[whole_number(name) - 1])


def read_ghent(text: str, source: str, intake: Intake) -> Iterator[Submitted] | None:
    """None if the text is not in this form. The header row may be left out."""
    aliases = dict.fromkeys(_COLUMNS, ())
    sheet = find_sheet(text, source, aliases, {"id", "type", "value"}.issubset, ragged=True)
    if (sheet := sheet or _without_header(text, source)) is None:
        return None
    credits = (found[1] for found in re.finditer(r"(?m)^[ \t]*# *([^;,\n]{1,40})", text))
    unused = [*(f"the line on {key.strip()!r}" for key in credits), *sheet.ignored]
    unused += ["the times"] * any(row.text("time") for row in sheet.rows)
    intake.ignored += [f"{phrase} in {base_name(source)}" for phrase in unused]
    numbering = _Numbering(intake.names)
    return (
        Submitted(
            f"{source}, line {row.line}",
            row.text("id"),
            partial(numbering.find, row.text("id")),
            partial(_answer, row, intake),
            # An instance may well have a row for its bound and a row for its schedule.
            author="bound" if _type(row.text("type")) == "lower bound" else "",
        )
        for row in sheet.rows
        if not row.text("id").startswith("#")
    )


def _type(word: str) -> str | None:
    return _TYPES.get(heading_key(word))


def _without_header(text: str, source: str) -> Sheet | None:
    """The rows are known by the type in their second cell. No other header may stand above."""
    head = "\n".join(text.split("\n", _LINES_OF_HEAD)[:_LINES_OF_HEAD])
    first = next((found for found in _ROW.finditer(head) if _type(found[2])), None)
    if first is None:
        return None
    delimiter = first[1]
    first_line = head.count("\n", 0, first.start()) + 1
    rows = []
    ignored = []
    for line, cells in records(re.sub(r"(?m)^[ \t]+", "", text), delimiter, source):
        is_row = len(cells) > 1 and (line >= first_line or any(map(str.isdecimal, cells)))
        if is_row:
            named = dict(zip(_COLUMNS, cells, strict=False))
            rows.append(Row(source, line, named, cells[len(_COLUMNS) :], delimiter))
        elif not cells[0].startswith("#"):
            if len(cells) > 2:
                return None
            ignored.append(ignored_line(line, " ".join(cells)))
    is_ghent = any(len(row.cells) > 2 or _type(row.text("type")) == "infeasible" for row in rows)
    if not is_ghent or any(heading_key(row.text("id")).endswith("status") for row in rows):
        return None
    return Sheet(frozenset(_COLUMNS), rows, tuple(ignored))


def _answer(row: Row, intake: Intake, instance: Instance) -> Answer:
    if (kind := _type(row.text("type"))) is None:
        raise row.error(unknown_name("type", row.text("type"), _SPELLINGS))
    words = [*row.text("solution").replace(";", " ").split(), *row.rest]
    answer = Answer(None, read_as="Ghent's form, with no schedule")
    if not all(map(is_absent, words)):
        statement = Statement(row.source, lists=[NumberList("starts", [words], [row.line])])
        answer = from_statement(statement, instance, intake.hints)
        answer = answer._replace(read_as=f"Ghent's form: {answer.read_as}")
    if kind == "infeasible":
        return answer._replace(status=kind)
    if kind == "lower bound":
        return answer._replace(bound=row.required("value"))
    status = "optimal" if kind == "optimal" else None
    return answer._replace(objective=row.required("value"), status=status)


def write_ghent(results: list[tuple[Entry, Schedule, float]], author: str, date: str) -> str:
    """One file of the form, with a row for each schedule and its objective."""
    author = " ".join(author.replace(";", ",").split()).lstrip("=+-@")
    about = {
        "Author(s)": author,
        "Reference": "not reported",
        "Date": date,
        "Hardware / software": "not reported",
        "Stop criteria": "not reported",
        "Submission date": date,
    }
    lines = [*(f"# {key};{value}" for key, value in about.items()), "ID;Type;Value;Time;Solution"]
    for entry, schedule, objective in results:
        project = entry.load().project
        modes = [m + 1 for i, m in enumerate(schedule.modes.tolist()) if i not in project.dummies]
        numbers = modes * ("multi-mode" in project.features) + schedule.starts.tolist()
        lines.append(";".join(map(str, [entry.file, "heuristic", objective, 0, *numbers])))
    return "\n".join(lines) + "\n"
