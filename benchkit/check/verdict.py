"""What the checker answers."""

from dataclasses import asdict, dataclass, field
from typing import Any

from benchkit.model.schedule import Schedule
from benchkit.model.shop import Instance


@dataclass(frozen=True)
class Violation:
    """One broken constraint.

    Attributes:
        kind: The constraint, such as `precedence`, `renewable` or `missing`.
        message: One sentence that says all of the rest.
        activities: The names of those involved.
        resource: The name of the resource, if one is involved.
        time: The fault lasts over `[time, until)`.
        until: None if it never ends.
        amount: By how many units or periods the constraint is missed.

    Example:
        >>> shop = benchkit.Shop.from_matrix([[3], [4]])
        >>> (overlap,) = benchkit.check_schedule(shop, benchkit.Schedule([0, 2])).violations
        >>> overlap.kind, overlap.time, overlap.until
        ('renewable', 2, 3)
    """

    kind: str
    message: str
    activities: tuple[str, ...] = ()
    resource: str | None = None
    time: int | None = None
    until: int | None = None
    amount: int | None = None

    def __post_init__(self) -> None:
        for name in ("time", "until", "amount"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, int(value))  # NumPy's integers are not JSON


@dataclass(frozen=True)
class Verdict:
    """What `check_schedule` answers.

    Attributes:
        violations: Every broken constraint.
        objective: None unless the schedule is feasible. An `int`, unless a term is fractional.
        terms: The value of each term before it is weighted; empty unless it is feasible.
        schedule: The timetable that was checked, with every start, end and mode. It lacks the
            activities that were rejected or could not be placed.
        instance: The instance, with which a notebook draws the schedule.

    Example:
        >>> shop = benchkit.Shop.from_matrix([[3], [4]])
        >>> verdict = benchkit.check_schedule(shop, benchkit.Permutation([1, 0]))
        >>> verdict.feasible, verdict.schedule.starts.tolist()
        (True, [4, 0])
    """

    violations: tuple[Violation, ...]
    objective: float | None
    terms: tuple[float, ...]
    schedule: Schedule = field(repr=False)
    instance: Instance | None = field(default=None, repr=False, compare=False)

    @property
    def feasible(self) -> bool:
        """Whether no constraint is broken."""
        return not self.violations

    @property
    def reason(self) -> str:
        """The first violation, and how many more there are; empty if there is none."""
        more = len(self.violations) - 1
        return "".join(v.message for v in self.violations[:1]) + f" (and {more} more)" * (more > 0)

    def to_json(self) -> dict[str, Any]:
        """The keys `feasible`, `objective`, `terms` and `violations`, as plain data."""
        return {
            "feasible": self.feasible,
            "objective": self.objective,
            "terms": list(self.terms),
            "violations": [asdict(violation) for violation in self.violations],
        }
