"""From what a file states to the one answer that it means for an instance."""

from benchkit.formats.schedules.answer import Answer
from benchkit.formats.schedules.fitting.claims import claims_of
from benchkit.formats.schedules.fitting.context import Context, Reading
from benchkit.formats.schedules.fitting.contributions import with_contributions
from benchkit.formats.schedules.fitting.fields import fields_of
from benchkit.formats.schedules.fitting.identities import identities
from benchkit.formats.schedules.fitting.labour import require_labour
from benchkit.formats.schedules.fitting.lists import read_list
from benchkit.formats.schedules.fitting.named_lists import as_records, name_lists, phrase_of
from benchkit.formats.schedules.fitting.order_tables import holds_order, order_of_table
from benchkit.formats.schedules.fitting.timetables import read_timetable
from benchkit.formats.schedules.hints import Hints
from benchkit.formats.schedules.parsing.statement import (
    Column,
    NumberList,
    Records,
    Scalar,
    Statement,
)
from benchkit.formats.schedules.vocabulary import claim_role, labelled_number, list_role
from benchkit.formats.text.numerals import NOISE
from benchkit.model.schedule import Schedule
from benchkit.model.shop import Instance


def answer_of(statement: Statement, instance: Instance, hints: Hints) -> Answer:
    """An answer with no solution if the statement has only claims."""
    context = Context(statement.source, instance, hints, list(statement.ignored))
    scalars = list(statement.scalars)
    lists = list(statement.lists)
    records = statement.records
    if records is None and not lists:
        records = _starts_by_name(scalars, instance)
    reading = None
    if records is None and lists:
        named = name_lists(lists, context)
        if (records := as_records(named, context)) is None:
            reading, claim = read_list(named, context)
            scalars = [*filter(None, [claim]), *scalars]
        lists = list(named.others.values())
    if records is not None:
        reading = _of_records(records, scalars, context)
    _compare_or_ignore(lists, reading, context)
    claims = claims_of(scalars, context)
    if reading is None:
        return claims._replace(read_as="claims with no schedule", ignored=tuple(context.ignored))
    reading = with_contributions(reading, statement.lists, context)
    require_labour(reading.solution, context)
    words = reading.words + f", numbers within {NOISE:g} of whole ones" * context.has_noise
    return claims._replace(solution=reading.solution, read_as=words, ignored=tuple(context.ignored))


def _of_records(records: Records, scalars: list[Scalar], context: Context) -> Reading:
    """Adds the claims in the table's columns to `scalars`."""
    fields = fields_of(records, context)
    scalars += fields.claims
    if (order := order_of_table(fields, context)) is not None:
        reading, _ = read_list(order, context)
    else:
        reading = read_timetable(fields, identities(fields, context), context)
    return reading._replace(words=f"{records.form} with {reading.words}")


def _starts_by_name(scalars: list[Scalar], instance: Instance) -> Records | None:
    """Lines such as `paint = 3`, or an object `{"paint": 3}`. These leave `scalars`."""
    names = set(instance.project.activities.names)
    starts = [
        scalar
        for scalar in scalars
        if (scalar.key in names and not claim_role(scalar.key))
        or scalar.key.isdecimal()
        or labelled_number(scalar.key)
    ]
    if not starts:
        return None
    taken = set(starts)
    scalars[:] = [scalar for scalar in scalars if scalar not in taken]
    columns = [
        Column("activity", [scalar.key for scalar in starts]),
        Column("start", [scalar.word for scalar in starts]),
    ]
    return Records(columns, [scalar.place for scalar in starts], "a start a name")


def _compare_or_ignore(lists: list[NumberList], reading: Reading | None, context: Context) -> None:
    for listed in lists:
        is_compared = (
            list_role(listed.label) == "order"
            and reading is not None
            and isinstance(reading.solution, Schedule)
            and holds_order(reading.solution, listed, context)
        )
        if not is_compared:
            context.ignored.append(phrase_of(listed))
