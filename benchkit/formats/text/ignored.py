"""How a reader tells the user what it did not use. Nothing in a file is passed over in silence."""

import logging
import re
from collections.abc import Sequence

from benchkit.model.errors import InputError, quoted

THREE_NUMBERS = re.compile(r"(?<![\w./:-])-?\d+(?:\.\d+)?(?:[\s,;]+-?\d+(?:\.\d+)?){2}(?![\w/:-])")
_NAMED_DATA = re.compile(
    r"(?i)\W*(job[ _])?(due|release|ready|arrival|deadline|set-?up|weight|buffer|transport)s?"
    r"([ _-]?(dates?|times?|sizes?))?[\s:=,;\"]+\d"
)
_NAMED_AT_MOST = 6
_log = logging.getLogger("benchkit")


def ignored_line(number: int, text: str) -> str:
    """The phrase for a line that was not used."""
    return f"line {number} ({quoted(' '.join(text.split()), 40)})"


def ignored_column(heading: str, number: int) -> str:
    """The phrase for a column that was not used. `number` counts from 1."""
    return f"the column {quoted(heading, 30)}" if heading else f"the unnamed column {number}"


def refuse_further_data(text: str, is_last: bool, format_name: str, source: str, line: int) -> None:
    """Raises if a line that the format would pass over may change the problem."""
    follows = is_last and THREE_NUMBERS.search(text)
    if follows or _NAMED_DATA.match(text):
        place = "data follows the instance" if follows else "this line has further data"
        cause = (
            f"{place}, and the format {format_name} has no place for it:"
            f" {quoted(text)}. Remove it, or state the whole problem in JSON"
        )
        raise InputError(cause, source, line)


def list_ignored(phrases: Sequence[str]) -> str:
    """The first few phrases, and how many more there are."""
    listed = ", ".join(phrases[:_NAMED_AT_MOST])
    more = len(phrases) - _NAMED_AT_MOST
    return f"{listed} and {more:,} more" if more > 0 else listed


def warn_ignored(source: str, phrases: Sequence[str]) -> None:
    """One warning for a file, if anything in it was not used."""
    if phrases:
        _log.warning("%s: ignored %s", source, list_ignored(phrases))
