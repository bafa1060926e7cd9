"""Lists of numbers: bare, labelled, or as the variables that a MIP solver prints.

3 1 2                  order: J3 -> J1 -> J2          start[0,1] 8
Machine 0: 2 0 1       start = [| 0, 8 | 2, 13 |];    s_0_1 = 8
"""

import re
from collections import defaultdict

from benchkit.formats.schedules.parsing.scalars import NUMBER
from benchkit.formats.schedules.parsing.statement import NumberList, Scalar, Statement
from benchkit.formats.schedules.vocabulary import labelled_number, list_role, worker_list_role
from benchkit.formats.text.ignored import ignored_line
from benchkit.formats.text.numerals import is_absent, looks_numeric
from benchkit.model.errors import InputError

_PLAIN = re.compile(r"[0-9 \t]+")
_COMMENT = re.compile(r"(#(?!N/A)|//|(?:^|\s)%).*")
_LABEL = re.compile(r"[\W_]{0,9}?([^\W_][^:=\[\]]{0,60}?)[\"']?\s*(?::=|[:=])")
_VARIABLE = re.compile(
    rf"\s*([A-Za-z]+(?:_[A-Za-z]+)?)[\[(_](\d{{1,9}})(?:(?:, ?|_|\]\[)(\d{{1,9}}))?[\])]?"
    rf"\s*[=:\s]\s*({NUMBER});?\s*"
)
_WRAPPER = re.compile(r"array[123]d\((?:\s*\w+(?:\.\.\w+)?\s*,)+|\b(?:np\.\w+|array)(?=\()")
_TRUTH_LIST = re.compile(
    r"(?im)^[ \t]*(\w{1,20})[ \t]*[=:]\s*(?:array[^\[\n]{0,99})?\[(?:true|false|[\s,|\[\]])+"
)
_JOB_LABEL = re.compile(r"(?i)\b(?:job|j)[ _]?(?=\d)")
_CHAIN = re.compile(r"\d+(?:-\d+){2,}|\d+(?: - \d+)+")


def read_lists(text: str, statement: Statement) -> None:
    """Puts every line into the statement: as a row of a list, as a scalar, or as ignored."""
    reader = _Reader(statement)
    for number, line in _whole_lists(_TRUTH_LIST.sub(_as_digits, text)):
        reader.take(number, line)
    reader.finish()


def _as_digits(found: re.Match[str]) -> str:
    if not worker_list_role(found[1]):
        return found[0]
    return re.sub("(?i)true", "1", re.sub("(?i)false", "0", found[0]))


def _whole_lists(text: str) -> list[tuple[int, str]]:
    """The numbered lines, where one that opens a bracket runs on until it is closed."""
    lines: list[tuple[int, str]] = []
    pending: list[str] = []
    depth = 0
    for number, line in enumerate(text.split("\n"), 1):
        if depth > 0 and re.search(r"[A-DF-Za-df-z]{2}", line):  # the bracket was prose
            lines += list(enumerate(pending, number - len(pending)))
            pending = []
            depth = 0
        pending.append(line)
        depth += line.count("[") - line.count("]")
        if depth <= 0:
            lines.append((number + 1 - len(pending), " ".join(pending)))
            pending = []
            depth = 0
    return lines + list(enumerate(pending, number + 1 - len(pending)))


class _Reader:
    def __init__(self, statement: Statement) -> None:
        self._statement = statement
        self._open: NumberList | None = None
        self._header: tuple[int, str, list[tuple[str, int]]] | None = None
        self._variables: dict[str, list[tuple[int, re.Match[str]]]] = defaultdict(list)

    def take(self, number: int, line: str) -> None:
        if _PLAIN.fullmatch(line):
            self._add_rows([line.split()], number)
            return
        content = _COMMENT.sub("", line)
        if not re.search(r"[^\W_]", content):
            if re.search(r"[^\W_]", line):
                self._ignore(number, line)
        elif (found := _VARIABLE.fullmatch(content)) and not labelled_number(f"{found[1]}0"):
            self._variables[found[1]].append((number, found))
        elif label := _LABEL.match(content):
            self._take_labelled(number, line, label[1].strip(), content[label.end() :])
        else:
            self._take_unlabelled(number, line, content)

    def _take_labelled(self, number: int, line: str, label: str, rest: str) -> None:
        rows = _rows_of(rest)
        kind = ("", int(label)) if label.isdecimal() and len(label) < 10 else labelled_number(label)
        if kind and rows is not None:
            self._add_labelled_row(kind, [word for row in rows for word in row], number)
        elif rows is None or (not rows and not list_role(label)):
            self._ignore(number, line)
        elif len(rows) == 1 and len(rows[0]) == 1 and "[" not in rest and not _is_list(label):
            scalar = Scalar(label, rows[0][0], number, ignored_line(number, line))
            self._statement.scalars.append(scalar)
        else:
            self._begin(label)
            self._add_rows(rows, number)
            if "[" in rest or not list_role(label):  # else the list may be wrapped
                self._open = None

    def _take_unlabelled(self, number: int, line: str, content: str) -> None:
        words = _words(re.sub(r"(?i)\b(job|machine|factory|op) (?=\d)", r"\1", content))
        labels = [labelled_number(word) for word in words]
        numbers = [word for word, label in zip(words, labels, strict=True) if label is None]
        if len(words) > 1 and labels[0] and numbers == words[1:] and _are_numbers(numbers):
            self._add_labelled_row(labels[0], numbers, number)
        elif len(words) > 1 and _is_header(labels) and self._header is None:
            self._header = (number, line, [label for label in labels if label])
        elif (rows := _rows_of(content)) is not None:
            self._add_rows(rows, number)
        elif list_role(content) and len(words) < 4:
            self._begin(content.strip(' \t",;'))
        elif list_role(words[0]) and (rows := _rows_of(content.partition(words[0])[2])):
            self._begin(words[0])
            self._add_rows(rows, number)
        else:
            self._ignore(number, line)

    def _begin(self, label: str) -> NumberList:
        self._open = NumberList(label)
        self._statement.lists.append(self._open)
        return self._open

    def _add_rows(self, rows: list[list[str]], number: int) -> None:
        for row in filter(None, rows):
            current = self._open
            if current is None or current.row_numbers:
                current = self._begin("")
            current.add(row, number)
            self._use_header(current)

    def _add_labelled_row(self, label: tuple[str, int], row: list[str], number: int) -> None:
        current = self._open
        if current is None or (current.rows and not current.row_numbers):
            current = self._begin("")
        elif current.rows and (current.row_kind != label[0] or label[1] == current.row_numbers[0]):
            current = self._begin(current.label)
        current.row_kind = label[0]
        current.row_numbers.append(label[1])
        current.add(row, number)
        self._use_header(current)

    def _use_header(self, current: NumberList) -> None:
        if self._header is not None and len(current.rows[-1]) - len(self._header[2]) in (0, 1):
            current.column_kind = self._header[2][0][0]
            self._header = None

    def _ignore(self, number: int, line: str) -> None:
        self._statement.ignored.append(ignored_line(number, line))
        if self._open is not None and self._open.rows:
            self._open = None

    def finish(self) -> None:
        if self._header is not None:  # `J1 J2 J3` with nothing below it is the jobs in this order
            number, line, _ = self._header
            self._header = None
            if (rows := _rows_of(line)) is None:
                self._ignore(number, line)
            else:
                self._add_rows(rows, number)
        for name, lines in self._variables.items():
            self._statement.lists.append(_list_of_variables(name, lines, self._statement.source))
        self._statement.lists[:] = [found for found in self._statement.lists if found.rows]


def _is_list(label: str) -> bool:
    """Whether even one number under this label is a list, or the beginning of one."""
    return list_role(label) in ("start", "order") and "time" not in label.lower()


def _is_header(labels: list[tuple[str, int] | None]) -> bool:
    """Such as `Job M1 M2 M3`: labels of one kind that count up, perhaps after a corner cell."""
    found = [label for label in labels if label]
    if len(found) < 2 or None in labels[1:] or len({kind for kind, _ in found}) > 1:
        return False
    numbers = [number for _, number in found]
    return numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _words(text: str) -> list[str]:
    """Where semicolons part the numbers, a comma within one is its decimal mark."""
    text = text.strip().removesuffix(";")
    marks = r"[\s;|\[\](){}\"']+" if ";" in text else r"[\s,|\[\](){}\"']+"
    return [word for word in re.split(marks, text) if word]


def _are_numbers(words: list[str]) -> bool:
    """Words that are mostly numbers are data, so that a typo is reported and not skipped."""
    numbers = sum(word.isdecimal() or looks_numeric(word) or is_absent(word) for word in words)
    return 2 * numbers > len(words) and (words[0][-1].isdigit() or 4 * numbers > 3 * len(words))


def _rows_of(text: str) -> list[list[str]] | None:
    """The rows of a flat or nested list; None if the text is no list of numbers."""
    text = _JOB_LABEL.sub("", _WRAPPER.sub("", text))
    text = re.sub(r"->|>|\u2192", " ", text)
    if _CHAIN.fullmatch(text.strip()):
        text = text.replace("-", " ")
    if not (words := _words(text)):
        return []
    if not _are_numbers(words):
        return None
    parts = text.split("|") if "[|" in text else re.split(r"[\])]\s*,?\s*[\[(]", text)
    return [row for row in map(_words, parts) if row] if len(parts) > 1 else [words]


def _list_of_variables(
    name: str, lines: list[tuple[int, re.Match[str]]], source: str
) -> NumberList:
    """A row for each first index. A solver that leaves out its zeros must not shift the rest."""
    found = NumberList(name)
    cells: dict[int, dict[int, str]] = defaultdict(dict)
    places: dict[int, int] = {}
    for number, variable in lines:
        row = int(variable[2])
        column = int(variable[3] or 0)
        if column in cells[row] and list_role(name) == "start":
            raise InputError(f"{variable[0].strip()} is given twice", source, number)
        cells[row][column] = variable[4]
        places.setdefault(row, number)
    first = min(column for row in cells.values() for column in row)
    for row, by_column in sorted(cells.items()):
        has_gap = sorted(by_column) != list(range(first, first + len(by_column)))
        if has_gap and list_role(name) == "start":
            raise InputError(f"a variable of {name}[{row}, ...] is missing", source, places[row])
        found.add([by_column[column] for column in sorted(by_column)], places[row])
        found.row_numbers.append(row)
    return found
