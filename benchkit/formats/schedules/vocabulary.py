"""The words by which people and solvers name the parts of a schedule.

A heading, a JSON key and the label of a printed list are all looked up here, without their case,
spaces and punctuation. A word with two common meanings, such as `time` or `d`, has no role.
The words for instances, objective values and bounds are those of `formats.text.headings`.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

from benchkit.formats.text.headings import heading_key, is_summary, objective_named, role_of

_ID = r"(ids?|idx|index|nr|no|num|number|name)?"
_TIME = r"s?(times?|dates?|at|period|vars?)?"
_PLANNED = r"(scheduled|planned|task|job|activity|operation|op|t)?"
_BEST = r"(best|final|optimal|opt|found)?"

_COLUMNS = {
    "activity": rf"(activity|activities|act){_ID}",
    "job": rf"(jobs?|j){_ID}",
    "task": rf"tasks?{_ID}",
    "operation": rf"(operations?|opers?|ops?|o|steps?|stage){_ID}|(position|pos|index|op)injob",
    "id": r"id|name|label|no|nr|index",
    "position": r"position|pos|rank|seq|sequence|order",
    "machine": rf"(assigned|selected)?(machines?|mach|mc|m|resources?|processor|station){_ID}"
    r"|machineassignments?|workcent(er|re)",
    "factory": rf"(factory|factories|plant){_ID}|factoryassignments?",
    "mode": rf"(selected|chosen|execution)?(modes?|alternative|alt){_ID}",
    "start": rf"{_PLANNED}(start|starting|begin|beginning){_TIME}|s|st|from",
    "end": rf"{_PLANNED}(end|ending|finish|finishe|finishing|completion|stop){_TIME}|e|ft|to",
    "duration": r"durations?|dur|(processing|process|proc)times?|p|pt|length|size",
    "worker": rf"(workers?|employee|person|operator){_ID}",
    "skill": rf"skills?{_ID}",
    "units": r"units|intensity",
    "setup_start": rf"setup(start|begin){_TIME}",
}
_CLAIMS = {"lower_bound": "lower", "upper_bound": "upper", "status": "status"}
# In a table of results these name the instance. In a schedule they often mean something else.
_NOT_IN_SCHEDULES = ("digest", "path", "modelname", "instances")
_LISTS = {
    "order": rf"{_BEST}(jobs?|machine)?(permutation|perm|sequence|seq|order)s?([01]based)?|pi",
    "any": rf"{_BEST}(schedule|solution|sol|result|plan)s?|x|t|values?|data"
    rf"|{_BEST}(chromosome|individual)",
}
_LABELS = {
    "job": r"j|job",
    "machine": r"m|mc|mach|machine",
    "operation": r"o|op|operation|step",
    "task": r"t|task",
    "activity": r"a|act|activity",
    "factory": r"f|factory",
}
_LABELLED = re.compile(r"([^\W\d_]+)[ _#.:-]*([0-9]{1,9})")

COLUMN_ROLES = (*_COLUMNS, "instance", "makespan", "objective")
ID_ROLES = ("activity", "job", "task", "operation", "id")


def _role(word: str, roles: dict[str, str]) -> str | None:
    key = heading_key(word[:80])
    return next((role for role, pattern in roles.items() if re.fullmatch(pattern, key)), None)


@lru_cache(4096)
def column_role(heading: str) -> str | None:
    """What a column of this heading holds for each activity."""
    if role := _role(heading, _COLUMNS):
        return role
    is_instance = role_of(heading) == "instance" and heading_key(heading) not in _NOT_IN_SCHEDULES
    return "instance" if is_instance else None


@lru_cache(4096)
def claim_role(key: str) -> str | None:
    """What a single value of this name claims about the whole schedule."""
    return objective_named(key) or _CLAIMS.get(role_of(key) or "")


@lru_cache(4096)
def list_role(label: str) -> str | None:
    """What a list of this name holds. `any` is a name, such as `solution`, that does not tell."""
    return _role(label, _LISTS) or column_role(label)


def worker_list_role(label: str) -> str | None:
    """`assignment` or `contribution`, for the lists in which multi-skill models name workers."""
    return _role(label, {"assignment": "assign(ments?)?", "contribution": "contrib(utions?)?"})


def names_instances(heading: str, cells: Sequence[str]) -> bool:
    """Whether a column headed "Name" or "ID" has instances, and not machines or jobs."""
    names = [cell for cell in cells if cell and not is_summary(cell)]
    return (
        role_of(heading) == "instance"
        and any(re.search(r"\d", name) for name in names)
        and not any(name.isdecimal() or labelled_number(name) for name in names)
    )


@lru_cache(4096)
def labelled_number(word: str) -> tuple[str, int] | None:
    """`Job 0`, `J0` and `job_0` are all ("job", 0)."""
    found = _LABELLED.fullmatch(word.strip())
    kind = found and _role(found[1], _LABELS)
    return (kind, int(found[2])) if found and kind else None
