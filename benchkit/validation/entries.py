"""The entries of a submission, before they are judged."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from benchkit.formats.schedules.answer import Answer
from benchkit.formats.schedules.hints import NO_HINTS, Hints
from benchkit.library.entry import Entry
from benchkit.model.shop import Instance
from benchkit.validation.naming import Names


class RunLabel(NamedTuple):
    """Which run of a run folder an entry is from."""

    solver: str
    budget: str
    seed: int


class Submitted(NamedTuple):
    """`find` and `read` raise an InputError that concerns this entry alone.

    Entries of one instance are doubles only if their `author` is the same.
    """

    source: str
    name: str
    find: Callable[[], Entry]
    read: Callable[[Instance], Answer]
    author: str = ""
    run: RunLabel | None = None


@dataclass
class Intake:
    """What the readers of one submission share. They add to `ignored` what belongs to no entry."""

    names: Names
    hints: Hints = NO_HINTS
    ignored: list[str] = field(default_factory=list)
