"""The types of common arguments, and the conversion of their short forms."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from benchkit.formats.schedules.hints import LAYOUTS as LAYOUTS
from benchkit.formats.schedules.hints import Hints
from benchkit.formats.text.key_values import key_values
from benchkit.library.bounds.columns import ColumnsArgument
from benchkit.model.errors import InputError, quoted

File = str | os.PathLike[str]
SolverLike = File | Callable[..., Any]
Echo = Callable[[Any], object] | None
"""A function such as `print`. It receives lines of text, and tables."""
ScheduleColumns = Mapping[str, str | int] | str | None
TableColumns = ColumnsArgument | str | None
CountFrom = Mapping[str, int] | int | str | None


def listed(given: object) -> list[Any]:
    """Return a list, whether one item or several were given."""
    is_one = isinstance(given, str | os.PathLike) or callable(given)
    return list(given) if isinstance(given, Iterable) and not is_one else [given]


def table_columns(columns: TableColumns) -> ColumnsArgument | None:
    """Parse the columns if they are given as text, such as `instance=Problem,objective=Best`."""
    return key_values(columns) if isinstance(columns, str) else columns


def hints_of(columns: ScheduleColumns, layout: str | None, count_from: CountFrom) -> Hints:
    """Combine the options that say how to read a schedule. Each may be given as text."""
    if isinstance(columns, str):
        columns = {role.lower(): heading for role, heading in key_values(columns).items()}
    if isinstance(count_from, str) and "=" in count_from:
        count_from = {what.lower(): _first(word) for what, word in key_values(count_from).items()}
    elif isinstance(count_from, str):
        count_from = _first(count_from)
    return Hints.of(columns, layout, count_from)


def _first(word: str) -> int:
    if word.strip() not in ("0", "1"):
        raise InputError(f"--count-from takes 0 or 1, not {quoted(word)}")
    return int(word)
