"""Gives each column of a table its role, by its heading, its cells or the user's word."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from benchkit.formats.schedules.fitting.context import Context
from benchkit.formats.schedules.parsing.statement import Column, Place, Records, Scalar
from benchkit.formats.schedules.vocabulary import claim_role, column_role, labelled_number
from benchkit.formats.text.headings import heading_key
from benchkit.formats.text.ignored import ignored_column
from benchkit.formats.text.numerals import is_absent
from benchkit.model.errors import quoted, unknown_name

_TIMES = ("start", "end", "duration")
_CLAIMED_IN_COLUMNS = ("makespan", "objective", "status", "flow-time", "lower", "upper")


@dataclass
class Fields:
    """The columns of a table by their roles. `others` have none.

    `claims` come from columns that repeat one value, such as the makespan, in every row.
    """

    by_role: dict[str, Column]
    places: Sequence[Place]
    by_job: bool = False
    others: list[Column] = field(default_factory=list)
    claims: list[Scalar] = field(default_factory=list)

    def first(self, *roles: str) -> Column | None:
        """The column of the first of these roles that the table has."""
        return next((self.by_role[role] for role in roles if role in self.by_role), None)

    def unused(self, used: Sequence[Column]) -> list[str]:
        """A phrase for each column that is not among those `used`."""
        columns = sorted([*self.by_role.values(), *self.others], key=lambda column: column.number)
        return [
            ignored_column(column.heading, column.number)
            for column in columns
            if not any(column is other for other in used)
        ]


def fields_of(records: Records, context: Context) -> Fields:
    """Columns with no content are dropped, but for the start, whose absence is then reported."""
    fields = Fields({}, records.places, records.by_job)
    hinted = _hinted(records, context)
    for index, column in enumerate(records.columns):
        role = hinted.get(index) or _role(column)
        if index not in hinted and role in context.hints.columns:
            role = None
        if not any(column.cells) and role != "start" and records.places:
            continue
        if role in _CLAIMED_IN_COLUMNS:
            _add_claim(column, fields, context)
        elif role is None:
            fields.others.append(column)
        elif role not in fields.by_role:
            fields.by_role[role] = column
        else:
            _add_second(role, column, fields, context)
    return fields


def _hinted(records: Records, context: Context) -> dict[int, str]:
    headings = [column.heading for column in records.columns]
    keys = list(map(heading_key, headings))
    found = {}
    for role, heading in context.hints.columns.items():
        if heading in headings and heading:
            found[headings.index(heading)] = role
        elif heading_key(heading) in keys and heading:
            found[keys.index(heading_key(heading))] = role
        elif heading.isdecimal() and 1 <= int(heading[:9]) <= len(headings):
            found[int(heading) - 1] = role
        elif heading and role not in ("makespan", "objective"):
            raise context.error(unknown_name("column", heading, filter(None, headings)))
    return found


def _role(column: Column) -> str | None:
    claim = claim_role(column.heading)
    if claim in _CLAIMED_IN_COLUMNS:
        return claim
    role = column_role(column.heading)
    if role in (None, "task", "machine", "id") and column.cells:
        # Gantt tools call the rows "Task" and the colours "Resource", whatever they show.
        label = labelled_number(column.cells[0])
        if label and label[0] in ("job", "machine"):
            labels = map(labelled_number, set(column.cells))
            if all(other and other[0] == label[0] for other in labels):
                return label[0]
    return role


def _add_claim(column: Column, fields: Fields, context: Context) -> None:
    cells = zip(column.cells, fields.places, strict=True)
    stated = {cell: place for cell, place in cells if not is_absent(cell)}
    if len(stated) > 1 and claim_role(column.heading) in ("makespan", "objective", None):
        first, second, *_ = stated
        cause = (
            f"the column {quoted(column.heading)} has both {quoted(first, 30)} and"
            f" {quoted(second, 30)}, but a schedule has one value; to pass over it, give"
            f" --columns {claim_role(column.heading) or 'objective'}="
        )
        raise context.error(cause, stated[second])
    if len(stated) != 1:
        fields.others.append(column)
        return
    phrase = ignored_column(column.heading, column.number)
    fields.claims += [Scalar(column.heading, cell, at, phrase) for cell, at in stated.items()]


def _add_second(role: str, column: Column, fields: Fields, context: Context) -> None:
    """Two columns of one role must agree, unless one has the names and the other the numbers."""
    first = fields.by_role[role]
    if list(first.cells) == list(column.cells):
        return
    pairs = set(zip(first.cells, column.cells, strict=True))
    is_renaming = len(pairs) == len(set(first.cells)) == len(set(column.cells))
    if role in _TIMES or not (is_renaming or role in ("id", "position")):
        cause = (
            f"the columns {quoted(first.heading)} and {quoted(column.heading)} both give the"
            f" {role}, and differ; choose one with --columns {role}=HEADING"
        )
        raise context.error(cause)
    if "name" in first.heading.lower() and "name" not in column.heading.lower():
        fields.by_role[role] = column
        column = first
    fields.others.append(column)
