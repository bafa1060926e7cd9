"""JSON that another program wrote: objects with a start, lists of numbers, and single values.

Objects may be nested by job or by machine. What the levels above an object say of it, by their
keys, their positions or their own members, becomes a column of that object's row.
"""

from collections import defaultdict
from typing import Any, NamedTuple

from benchkit.formats.json.documents import MAX_NESTING
from benchkit.formats.schedules.hints import Hints
from benchkit.formats.schedules.parsing.statement import (
    Column,
    NumberList,
    Records,
    Scalar,
    Statement,
)
from benchkit.formats.schedules.vocabulary import (
    ID_ROLES,
    column_role,
    labelled_number,
    worker_list_role,
)
from benchkit.formats.text.headings import heading_key
from benchkit.model.errors import InputError, quoted

_INHERITED = (*(role for role in ID_ROLES if role != "id"), "machine", "factory")
_BY_NAME = ("start", "end", "mode", "machine", "duration")


class _Where(NamedTuple):
    """`shape` is the path without positions: objects of one shape are the rows of one table."""

    path: str = "$"
    shape: str = "$"
    key: str = ""
    context: tuple[tuple[str, str], ...] = ()

    def member(self, key: str) -> "_Where":
        return _Where(f"{self.path}.{key}", f"{self.shape}.{key}", key, self.context)

    def element(self, step: str, *context: tuple[str, str]) -> "_Where":
        return _Where(self.path + step, f"{self.shape}[]", self.key, (*self.context, *context))

    @property
    def place(self) -> str:
        return f"at {self.path}"


def read_json(document: Any, statement: Statement, hints: Hints) -> None:
    """Puts the document into the statement. Of several tables, the longest is the schedule."""
    walker = _Walker(statement, hints)
    walker.walk(document, _Where(), 0)
    statement.ignored += dict.fromkeys(walker.ignored)
    if not walker.tables:
        return
    shape = max(walker.tables, key=lambda shape: len(walker.tables[shape]))
    statement.ignored += [f"the objects at {other}" for other in walker.tables if other != shape]
    wheres, rows = zip(*walker.tables[shape], strict=True)
    keys = dict.fromkeys(key for row in rows for key in row)
    columns = [Column(key, [row.get(key, "") for row in rows]) for key in keys]
    by_job = any(column_role(key) == "job" for key, _ in wheres[0].context)
    statement.records = Records(columns, [where.place for where in wheres], "JSON objects", by_job)


def _word(value: Any) -> str:
    return "" if value is None else str(value)


def _truths(array: list[Any]) -> list[int] | None:
    """A list of true and false, up to three deep, as one list of 1 and 0."""
    for _ in range(2):
        if all(isinstance(inner, list) for inner in array):
            array = [value for inner in array for value in inner]
    return list(map(int, array)) if all(isinstance(value, bool) for value in array) else None


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _is_number_list(value: Any) -> bool:
    return isinstance(value, list) and all(map(_is_scalar, value))


def _numbered(key: str) -> tuple[str, int] | None:
    return ("", int(key)) if key.isdecimal() and len(key) < 10 else labelled_number(key)


class _Walker:
    def __init__(self, statement: Statement, hints: Hints) -> None:
        self._statement = statement
        self._hinted = {heading_key(key): role for role, key in hints.columns.items() if key}
        self.tables: dict[str, list[tuple[_Where, dict[str, str]]]] = defaultdict(list)
        self.ignored: list[str] = []
        self._by_name: dict[str, dict[str, str]] = {}

    def _role(self, key: str) -> str | None:
        return (self._hinted and self._hinted.get(heading_key(key))) or column_role(key)

    def walk(self, value: Any, where: _Where, depth: int) -> None:
        if depth > MAX_NESTING:
            raise InputError(f"nested deeper than {MAX_NESTING} levels", self._statement.source)
        if isinstance(value, dict):
            self._object(value, where, depth + 1)
        elif isinstance(value, list):
            self._array(value, where, depth + 1)
        elif "[]" in where.shape:
            self.ignored.append(f"the key {quoted(where.key, 30)}")
        elif value is not None:
            phrase = f"the key {quoted(where.key, 30)}"
            self._statement.scalars.append(Scalar(where.key, _word(value), where.place, phrase))

    def _array(self, array: list[Any], where: _Where, depth: int) -> None:
        if worker_list_role(where.key) and (truths := _truths(array)):
            array = truths
        is_flat = _is_number_list(array)
        if is_flat or all(map(_is_number_list, array)):
            self._numbers([array] if is_flat else array, where)
            return
        owner = self._role(where.key)
        for index, element in enumerate(array):
            context = []
            if owner in ("job", "machine") and not self._is_row(element):
                context.append((owner, self._own_id(element) or str(index)))
            elif isinstance(element, list):
                context.append(("list", str(index)))
            inner = where.element(f"[{index}]", *context)
            self.walk(element, inner._replace(key=""), depth)

    def _own_id(self, element: Any) -> str:
        members = element.items() if isinstance(element, dict) else ()
        ids = (value for key, value in members if self._role(key) == "id" and _is_scalar(value))
        return _word(next(ids, None))

    def _numbers(self, rows: list[list[Any]], where: _Where) -> NumberList:
        found = NumberList(where.key)
        for index, row in enumerate(rows):
            found.add(list(map(_word, row)), where.place + f"[{index}]" * (len(rows) > 1))
        if "[]" in where.shape:
            self.ignored.append(f"the lists at {where.shape}")
        elif any(rows):
            self._statement.lists.append(found)
        return found

    def _is_row(self, value: Any) -> bool:
        """An object with a time of its own, and no objects with one in a list below it."""
        if not isinstance(value, dict):
            return False
        has_time = any(
            self._role(key) in ("start", "end") and _is_scalar(member)
            for key, member in _flattened(value)
        )
        lists = (member for member in value.values() if isinstance(member, list) and member)
        return has_time and not any(self._is_row(members[0]) for members in lists)

    def _object(self, members: dict[str, Any], where: _Where, depth: int) -> None:
        values = list(members.values())
        numbers = [_numbered(key) for key in members]
        is_keyed = bool(members) and (None not in numbers or all(map(self._is_row, values)))
        if "[]" in where.shape and not is_keyed and self._is_row(members):
            cells = {key: _word(value) for key, value in _flattened(members)}
            self.tables[where.shape].append((where, dict(where.context) | cells))
        elif is_keyed and all(map(_is_number_list, values)):
            found = self._numbers(values, where)
            found.row_kind = next(number[0] for number in numbers if number)
            found.row_numbers = [number[1] for number in numbers if number]
        elif values and all(map(_is_scalar, values)) and self._role(where.key) in _BY_NAME:
            for key, value in members.items():
                self._add_cell(key, where, value)
        elif is_keyed and not any(map(_is_scalar, values)):
            for key, number in zip(members, numbers, strict=True):
                kind = (number and number[0]) or self._role(where.key) or "name"
                if kind in dict(where.context):
                    kind = "operation"
                inner = where.element(f".{key}", (kind, key))
                self.walk(members[key], inner._replace(key=""), depth)
        else:
            inherited = [
                (key, _word(value))
                for key, value in members.items()
                if "[]" in where.shape and _is_scalar(value) and self._role(key) in _INHERITED
            ]
            where = where._replace(context=(*where.context, *inherited))
            for key, value in members.items():
                is_id = "[]" in where.shape and self._role(key) == "id"
                if key not in dict(inherited) and not is_id:
                    self.walk(value, where.member(key), depth)

    def _add_cell(self, name: str, where: _Where, value: Any) -> None:
        """`{"starts": {"a": 0}, "modes": {"a": 2}}` is a table too, written by columns."""
        cells = self._by_name.get(name)
        if cells is None:
            cells = self._by_name[name] = {"activity": name}
            self.tables["$"].append((where.member(name), cells))
        cells[where.key] = _word(value)


def _flattened(members: dict[str, Any]) -> list[tuple[str, Any]]:
    """With the members of inner objects, and the one element of a list such as `[3]`."""
    flat: list[tuple[str, Any]] = []
    for key, value in members.items():
        if isinstance(value, dict):
            flat += [(k, v) for k, v in value.items() if k not in members and _is_scalar(v)]
        elif isinstance(value, list) and len(value) == 1:
            flat.append((key, value[0]))
        else:
            flat.append((key, value))
    return flat
