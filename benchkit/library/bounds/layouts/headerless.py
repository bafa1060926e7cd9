"""Tables with no header: a name and its values a line, or bare values in the set's order."""

from benchkit.library.bounds.layouts.figures import Figure, Reading, RowShape, optimum, rows_in
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.model.errors import InputError

_PAIRS = RowShape(
    r"[^\s;#]+(;\s*\d|;?$)",
    r"([^\s;]+)\s*;\s*(\d{1,15})\s*;\s*(\d{1,15})[;\s]*",
    "an instance, a lower bound and an upper bound",
)
_PROPERTY = RowShape(
    r"[^\s=#]+\s*(=|$)", r"([^\s=]+)\s*=\s*(\d{1,15})", "an instance and its optimum"
)


def read_properties(text: str, source: str) -> Reading:
    """Lines of `name=optimum`."""
    reading = Reading()
    for line, (name, value) in rows_in(text, source, _PROPERTY, reading):
        reading.figures += optimum(name, int(value), line)
    if not text[-1].isspace():
        raise InputError("no line end follows the last value, so it may be cut off", source)
    return reading


def read_pairs(text: str, source: str) -> Reading:
    """Lines of `name;lower;upper`."""
    reading = Reading()
    for line, (name, lower, upper) in rows_in(text, source, _PAIRS, reading):
        reading.figures.append(Figure(name, "lower", int(lower), line=line))
        reading.figures.append(Figure(name, "upper", int(upper), line=line))
    return reading


def read_values(text: str, source: str, home: InstanceSet) -> Reading:
    """OR-Library's lists. One value too few or too many would shift all that follow it."""
    values = text.split()
    if len(values) != len(home.pins) or not all(value.isdecimal() for value in values):
        cause = f"expected {len(home.pins)} whole numbers and nothing else, but found {len(values)}"
        raise InputError(f"{cause} words", source)
    if not text[-1].isspace():
        raise InputError("no line end follows the last value, so it may be cut off", source)
    pairs = zip(home.pins, values, strict=True)
    return Reading([Figure(name, "upper", int(value)) for name, value in pairs])
