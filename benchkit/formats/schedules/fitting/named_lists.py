"""Among the lists of a file: the one that is the schedule, and those that go with it."""

import shlex
from dataclasses import dataclass, field

from benchkit.formats.schedules.fitting.context import Context
from benchkit.formats.schedules.fitting.frames import Body, Rows
from benchkit.formats.schedules.fitting.identities import in_instance_order
from benchkit.formats.schedules.parsing.statement import Column, NumberList, Records
from benchkit.formats.schedules.vocabulary import ID_ROLES, column_role, list_role
from benchkit.formats.text.headings import heading_key
from benchkit.model.errors import quoted, unknown_name
from benchkit.model.shop import Shop

_MAIN_ROLES = ("start", "order", "any", "end")
_BESIDE_TIMES = ("end", "duration", "mode", "machine", "factory")


@dataclass
class NamedLists:
    """`role` is start, end, order, or `any` if the label of `main` does not tell.

    Whoever uses a list of `others` takes it out; those that are left are named as ignored.
    """

    main: NumberList
    role: str
    others: dict[str, NumberList] = field(default_factory=dict)

    def order_rows(self, body: Body, context: Context) -> tuple[Rows, str]:
        """The rows of an order. With a factory for each entry beside it, a row a factory."""
        factories = self.others.get("factory")
        if factories is None or len(factories.words) != len(body.values):
            return body.rows, self.main.row_kind
        if self.main.label != "permutation" or factories.label != "factories":
            cause = (
                f"is {quoted(factories.label)} by job, or by place in the order? If by place, name"
                " the lists permutation and factories; or give a row a factory"
            )
            raise context.error(cause, factories.places[0])
        del self.others["factory"]
        places = factories.places[:1] * len(body.values)
        numbers = context.numbers(factories.words, places, "factory").tolist()
        pairs = list(zip(body.values, numbers, strict=True))
        rows = [[job for job, own in pairs if own == number] for number in sorted(set(numbers))]
        return rows, "factory"


def phrase_of(listed: NumberList) -> str:
    """How a list that was not used is named."""
    place = listed.places[0]
    where = f"on line {place}" if isinstance(place, int) else place
    return f"the list {quoted(listed.label, 30)}" if listed.label else f"the numbers {where}"


def name_lists(lists: list[NumberList], context: Context) -> NamedLists:
    """Of lists with one label, as a solver prints them while it improves, the last."""
    hints = context.hints.columns
    hinted = {heading_key(label): role for role, label in hints.items() if label}
    labels = [listed.label for listed in lists]
    for role, label in hints.items():
        if label and heading_key(label) not in map(heading_key, labels) and role != "objective":
            raise context.error(unknown_name("column or list", label, filter(None, labels)))
    by_role: dict[str, NumberList] = {}
    for listed in _joined(lists, context):
        found = hinted.get(heading_key(listed.label)) if listed.label else "any"
        if found is None and (found := list_role(listed.label)) in hints:
            found = None
        if found is None:
            context.ignored.append(phrase_of(listed))
            continue
        if found in by_role:
            _require_replaces(listed, by_role[found], context)
            context.ignored.append(f"an earlier one of {phrase_of(by_role[found])}")
        by_role[found] = listed
    if "order" not in by_role and "job" in by_role and len(by_role) == 1:
        by_role["any"] = by_role.pop("job")
    role = next((role for role in _MAIN_ROLES if role in by_role), "")
    if not role:
        cause = (
            f"cannot tell whether {phrase_of(lists[-1])} is the schedule; if it has the start"
            f" times, give --columns {shlex.quote(f'start={lists[-1].label}')}; if it is an order"
            " of jobs, label it `order`"
        )
        raise context.error(cause, lists[-1].places[0])
    return NamedLists(by_role.pop(role), role, by_role)


def _joined(lists: list[NumberList], context: Context) -> list[NumberList]:
    """A remark within bare rows is refused: it may be a row with a typo, or part two schedules."""
    bare = [listed for listed in lists if not listed.label and not listed.row_numbers]
    if len(bare) > 1 and not any(list_role(listed.label) in ("start", "order") for listed in lists):
        cause = "more numbers follow a line of words; a file holds one schedule"
        raise context.error(cause, bare[1].places[0])
    return lists


def _require_replaces(later: NumberList, earlier: NumberList, context: Context) -> None:
    is_same_kind = later.label == earlier.label and later.row_kind == earlier.row_kind
    if not is_same_kind and later.words != earlier.words:
        cause = f"{phrase_of(earlier)} and {phrase_of(later)} could both be the schedule"
        remedy = "keep one, or choose with --columns start=NAME"
        raise context.error(f"{cause}; {remedy}", later.places[0])


def aligned(named: NamedLists, count: int, context: Context) -> dict[str, Column]:
    """The lists that have a number for each of `count` times, with or without the dummies."""
    wanted = in_instance_order(count, context.instance)
    columns = {}
    for role in _BESIDE_TIMES:
        listed = named.others.get(role)
        if listed is None or wanted is None or listed.row_numbers != named.main.row_numbers:
            continue
        order = sorted(
            range(len(listed.rows)), key=(listed.row_numbers or range(10**9)).__getitem__
        )
        words = [word for index in order for word in listed.rows[index]]
        if (own := in_instance_order(len(words), context.instance)) is not None:
            by_activity = dict(zip(own.tolist(), words, strict=True))
            cells = [by_activity.get(activity, "") for activity in wanted.tolist()]
            columns[role] = Column(listed.label, cells)
            del named.others[role]
    return columns


def as_records(named: NamedLists, context: Context) -> Records | None:
    """Lists that are a table by columns: with a list of ids, or with one number a labelled row."""
    main = named.main
    count = len(main.words)
    if named.role == "order":
        return None
    together = {role: other for role, other in named.others.items() if len(other.words) == count}
    together = {role: other for role, other in together.items() if column_role(other.label)}
    columns = [Column(main.label if named.role != "any" else "start", main.words)]
    is_by_name = main.row_kind != "machine" and main.row_kind != "factory"
    if main.row_numbers and is_by_name and all(len(row) == 1 for row in main.rows):
        together = {r: o for r, o in together.items() if o.row_numbers == main.row_numbers}
        columns.append(Column(main.row_kind or "activity", list(map(str, main.row_numbers))))
        if isinstance(context.instance, Shop) and named.role == "any" and not main.row_kind:
            return None  # `1: 3` may be the job in the first place
    elif named.role == "any" or not any(role in ID_ROLES for role in together):
        return None
    for role, other in together.items():
        columns.append(Column(other.label, other.words))
        del named.others[role]
    places = [place for row, place in zip(main.rows, main.places, strict=True) for _ in row]
    return Records(columns, places, "lists")
