"""`bks.json` of ScheduleOpt/benchmarks: the current bounds of each instance, and their history."""

from collections.abc import Iterator
from typing import Any

from benchkit.claims.bounds import Kind
from benchkit.formats.json.documents import parse_json
from benchkit.library.bounds.dates import iso_date
from benchkit.library.bounds.layouts.figures import Figure, Reading
from benchkit.model.errors import InputError, quoted

_HISTORIES: dict[Kind, str] = {"lower": "lb_data", "upper": "ub_data"}
_USED = {"instance", "lower_bound", "upper_bound", "lb_data", "ub_data", "value", "date", "solver"}
_DESCRIPTIVE = {
    *("size", "type", "family", "family_long", "status"),
    *("hardware", "time", "certificate"),
}


def read_best_known(text: str, source: str) -> Reading:
    """Every value that was once the best, each with its date and its solver or paper."""
    document = parse_json(text, source)
    if not isinstance(document, list):
        raise InputError("is no list of best-known values", source)
    reading = Reading(unused=["the descriptions of instances and runs"])
    keys: set[str] = set()
    for index, record in enumerate(document):
        try:
            keys |= record.keys()
            for kind, history in _HISTORIES.items():
                keys |= {key for step in record.get(history) or () for key in step}
                reading.figures += _figures(record, kind, reading)
        except InputError as error:
            raise InputError(error.cause, source, f"at $[{index}]") from None
        except (TypeError, KeyError, AttributeError):
            cause = "expected an instance with its bounds and their history"
            raise InputError(cause, source, f"at $[{index}]") from None
    reading.stray += [f"the key {quoted(key)}" for key in sorted(keys - _USED - _DESCRIPTIVE)]
    return reading


def _figures(record: dict[str, Any], kind: Kind, reading: Reading) -> Iterator[Figure]:
    name = str(record["instance"])
    current = record.get(f"{kind}_bound")
    if current is None:
        return
    steps = [
        (step["value"], iso_date(str(step.get("date") or "")), str(step.get("solver") or ""))
        for step in record.get(_HISTORIES[kind]) or ()
    ]
    if current not in (value for value, _, _ in steps):
        steps.append((current, "", ""))
    for value, date, holder in steps:
        if type(value) is not int:
            raise InputError(f"the {kind} bound {quoted(str(value))} is not a whole number")
        # A value that beats the current one has been withdrawn.
        if value > current if kind == "lower" else value < current:
            reading.unused.append(f"the withdrawn {kind} bound {value} of {name}")
        else:
            yield Figure(name, kind, value, date, holder=holder)
