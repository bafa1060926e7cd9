"""Bounds as records, and what a list of them says about an instance."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any, Literal

from benchkit.claims.values import Scale, is_better, sides

Kind = Literal["lower", "upper", "infeasible"]

# Of two bounds that contradict each other, that of the higher rank prevails.
_ADDED = 0
_PUBLISHED = 1
_CHECKED = 2

LISTED_IN = ", as listed in "
"""Stands in a bound's source between the holder of the bound and the table."""


@dataclass(frozen=True)
class Bound:
    """A claim, unless `checked`: then benchkit computed it, or checked a schedule of that value.

    `date` is ISO, as exact as the source gives it, or empty. `proved` marks the claim of a solver
    in a certificate, which the checker cannot verify. A bound `is_carried` if it was found for the
    same data under tighter or looser rules.

    Example:
        >>> bound = benchkit.best_known("taillard/flowshop/ta051", reference="1999").upper
        >>> bound.kind, bound.value, bound.date
        ('upper', 3875, '1993')
    """

    value: float | None
    kind: Kind
    source: str
    date: str = ""
    checked: bool = False
    proved: bool = False
    is_carried: bool = field(default=False, repr=False)

    @property
    def is_computed(self) -> bool:
        """Whether benchkit derives it from the instance alone."""
        return self.checked and self.source.startswith("computed: ")

    @property
    def is_schedule(self) -> bool:
        """Whether it is the value of a schedule that was checked."""
        return self.checked and not self.is_computed

    @property
    def credit(self) -> str:
        """The source and the date."""
        return ", ".join(filter(None, [self.source, self.date]))

    def __str__(self) -> str:
        what = "infeasible" if self.value is None else f"{self.kind} bound {self.value}"
        return f"{what} ({self.credit})"


@dataclass(frozen=True)
class Contradiction:
    """One says that a schedule exists which the other says cannot."""

    lower: Bound
    upper: Bound

    def __str__(self) -> str:
        if self.upper.is_schedule and not self.lower.checked:
            return f"{self.upper} contradicts {self.lower}, which is refuted"
        if self.lower.is_schedule and not self.upper.checked:
            return f"{self.upper}, which is refuted, contradicts {self.lower}"
        return f"{self.upper} contradicts {self.lower}"


@dataclass(frozen=True)
class BestKnown:
    """The best of `records`, leaving out the claims that a contradiction has set aside.

    `certificate` is the best checked schedule, and `proof` the best that a solver has proved.
    If a reference has narrowed the records, `today` holds what is known without that restriction.

    The best known value `is_provisional` if it is benchkit's own, is not proved optimal, and has no
    current table beside it. `cpu_seconds` is then the time spent on the instance, if recorded.
    Beating the value is a record only if there is no `caveat`. A caveat names what is beaten
    instead, such as "the table of 1998".

    Example:
        >>> known = benchkit.best_known("taillard/flowshop/ta001")
        >>> known.lower_bound, known.upper_bound, known.status
        (1278, 1278, 'closed')
    """

    lower: Bound | None
    upper: Bound | None
    infeasible: Bound | None
    records: tuple[Bound, ...]
    contradictions: tuple[Contradiction, ...]
    sense: str = "min"
    set_aside: frozenset[Bound] = frozenset()
    certificate: Bound | None = None
    proof: Bound | None = None
    is_fractional: bool = False
    today: "BestKnown | None" = field(default=None, repr=False, compare=False)
    is_provisional: bool = False
    cpu_seconds: float | None = None
    caveat: str = ""

    @property
    def scale(self) -> Scale:
        """The sense of the objective, and whether its values may be fractions."""
        return Scale(self.sense, self.is_fractional)

    @property
    def certified_bound(self) -> float | None:
        """The value of the best checked schedule."""
        return self.certificate.value if self.certificate else None

    @property
    def certified(self) -> bool:
        """Whether a checked schedule has the best known value."""
        return self.best is not None and _reaches(self.certificate, self.best)

    @property
    def refuted(self) -> tuple[Bound, ...]:
        """The claims that a checked schedule or a computed bound contradicts."""
        pairs = ((clash.lower, clash.upper) for clash in self.contradictions)
        claims = (a if b.checked else b for a, b in pairs if a.checked != b.checked)
        return tuple(dict.fromkeys(claims))

    def standing(self, bound: Bound | None) -> str | None:
        """`certified`, `computed`, `proved`, `claimed`, `disputed` or `refuted`.

        A claim is certified if a checked schedule is as good, and proved if a solver's proof is.
        """
        if bound is None:
            return None
        if bound.checked:
            return "computed" if bound.is_computed else "certified"
        if bound in self.set_aside:
            return "refuted" if bound in self.refuted else "disputed"
        if _reaches(self.certificate, bound):
            return "certified"
        return "proved" if _reaches(self.proof, bound) else "claimed"

    def described(self, bound: Bound) -> str:
        """The bound with its source, its standing, and what gives it that."""
        standing = self.standing(bound)
        support = {"certified": self.certificate, "proved": self.proof}.get(standing or "")
        if standing == "refuted":
            clashes = [(c.lower, c.upper) for c in self.contradictions]
            against = (one for pair in clashes if bound in pair for one in pair if one.checked)
            return f"{bound}, refuted by {next(against)}"
        if self.is_provisional and bound == self.best:
            return f"{bound}, {standing}, {provisional_text(self.cpu_seconds)}"
        if support is not None and support != bound:
            return f"{bound}, {standing} ({support.credit})"
        return str(bound) if bound.is_computed or bound.proved else f"{bound}, {standing}"

    @property
    def best(self) -> Bound | None:
        """The value of the best schedule known."""
        return self.upper if self.sense == "min" else self.lower

    @property
    def limit(self) -> Bound | None:
        """The value that no schedule can beat."""
        return self.lower if self.sense == "min" else self.upper

    @property
    def lower_bound(self) -> float | None:
        """The greatest lower bound that stands."""
        return self.lower.value if self.lower else None

    @property
    def upper_bound(self) -> float | None:
        """The least upper bound that stands."""
        return self.upper.value if self.upper else None

    @property
    def status(self) -> str:
        """`infeasible`, `closed` if the bounds meet, or `open`."""
        if self.infeasible:
            return "infeasible"
        if self.lower_bound is None or self.upper_bound is None:
            return "open"
        return "open" if is_better(self.lower_bound, self.upper_bound, "min") else "closed"

    def to_json(self) -> dict[str, Any]:
        """The best bounds with their sources."""
        return {
            "lower_bound": self.lower_bound,
            "upper_bound": self.upper_bound,
            "status": self.status,
            "lower_bound_source": self.lower and self.lower.source,
            "upper_bound_source": self.upper and self.upper.source,
            "upper_bound_date": self.upper and self.upper.date,
            "lower_bound_standing": self.standing(self.lower),
            "upper_bound_standing": self.standing(self.upper),
            "infeasible_standing": self.standing(self.infeasible),
            "certified": self.certified,
            "certified_bound": self.certified_bound,
            "certified_by": self.certificate and self.certificate.credit,
            "proved_by": self.proof and self.proof.credit,
            "refuted": list(map(str, self.refuted)),
            "upper_bound_provisional": self.is_provisional,
            "search_cpu_seconds": self.cpu_seconds,
            "best_known_caveat": self.caveat or None,
        }

    def records_json(self) -> list[dict[str, Any]]:
        """Every record, whether it stands or not."""
        return [asdict(record) | {"standing": self.standing(record)} for record in self.records]


def without_holder(source: str) -> str:
    """The table that a source names.

    >>> without_holder("E. Goncharov, as listed in PSPLIB")
    'PSPLIB'
    """
    return source.rpartition(LISTED_IN)[2]


def provisional_text(cpu_seconds: float | None) -> str:
    """Words for a provisional value, with the time that was spent on its instance."""
    if cpu_seconds is None:
        return "provisional (search time not recorded)"
    return f"provisional ({cpu_seconds:,.{0 if cpu_seconds >= 10 else 1}f} s of CPU time)"


def _reaches(support: Bound | None, bound: Bound) -> bool:
    return support is not None and support.kind == bound.kind and not is_weaker(support, bound)


def is_weaker(bound: Bound, other: Bound) -> bool:
    """Whether `other` is of the same kind, and tighter."""
    if bound.kind != other.kind or bound.value is None or other.value is None:
        return False
    return is_better(bound.value, other.value, "min" if bound.kind == "lower" else "max")


def cost_of(bound: Bound, sense: str) -> float:
    """The bound's value, signed so that less is better. Infeasibility has an infinite cost."""
    if bound.value is None:
        return math.inf
    return bound.value if sense == "min" else -bound.value


def is_ruled_out(value: Bound, limit: Bound, scale: Scale) -> bool:
    """Whether `limit` says that no schedule is as good as `value` says one is.

    A figure that benchkit has not checked may have been rounded for print, if it is a fraction.
    """
    if value.value is None or limit.value is None:
        return limit.value is None
    if not is_better(value.value, limit.value, scale.sense):
        return False
    if not value.checked and scale.matches(value.value, limit.value):
        return False
    return limit.checked or not scale.matches(limit.value, value.value)


def best_of(
    records: Iterable[Bound], scale: Scale = Scale(), added: Iterable[Bound] = ()
) -> BestKnown:
    """What stands of the published `records` and of the bounds that a user has `added`.

    Of two bounds that contradict each other, a checked one prevails over a claim, and a published
    claim over an added one. Two claims of equal rank are both set aside.

    >>> published = [Bound(47, "lower", "a proof"), Bound(47, "upper", "a proof")]
    >>> known = best_of(published, added=[Bound(30, "upper", "a misprint")])
    >>> known.upper_bound
    47
    >>> print(*known.contradictions)
    upper bound 30 (a misprint) contradicts lower bound 47 (a proof)
    """
    sense = scale.sense
    rank = dict.fromkeys(records, _PUBLISHED)
    rank |= {bound: _ADDED for bound in added if bound not in rank}
    rank |= {bound: _CHECKED for bound in rank if bound.checked}
    contradictions = _contradictions(list(rank), scale)
    set_aside = _set_aside(contradictions, rank)
    # Of equal values, a computed one is cited, or else the one that was published first, or else
    # the one that names its holder.
    standing = sorted(
        (record for record in rank if record not in set_aside),
        key=lambda record: (
            not record.is_computed,
            record.checked or record.proved,
            record.date or "9999",
            LISTED_IN not in record.source,
        ),
    )
    level = partial(_level, sense=sense)
    best, tightest = (min, max) if sense == "min" else (max, min)
    return BestKnown(
        max((bound for bound in standing if bound.kind == "lower"), key=level, default=None),
        min((bound for bound in standing if bound.kind == "upper"), key=level, default=None),
        next((bound for bound in standing if bound.kind == "infeasible"), None),
        tuple(rank),
        tuple(contradictions),
        sense,
        frozenset(set_aside),
        best((bound for bound in standing if bound.is_schedule), key=level, default=None),
        tightest((bound for bound in standing if bound.proved), key=level, default=None),
        scale.is_fractional,
    )


def _level(bound: Bound, sense: str) -> float:
    """With no schedule, the optimum is infinitely bad."""
    if bound.value is None:
        return math.inf if sense == "min" else -math.inf
    return bound.value


def _contradictions(bounds: list[Bound], scale: Scale) -> list[Contradiction]:
    found = sides(scale.sense)[0]
    values = [bound for bound in bounds if bound.kind == found]
    return [
        Contradiction(limit, value) if scale.sense == "min" else Contradiction(value, limit)
        for limit in bounds
        if limit.kind != found
        for value in values
        if is_ruled_out(value, limit, scale)
    ]


def _set_aside(contradictions: list[Contradiction], rank: dict[Bound, int]) -> set[Bound]:
    """From the highest rank down, so that a bound that has been refuted refutes no other."""
    set_aside: set[Bound] = set()
    for current in (_CHECKED, _PUBLISHED, _ADDED) if contradictions else ():
        pairs = [
            (one, other)
            for clash in contradictions
            for one, other in ((clash.lower, clash.upper), (clash.upper, clash.lower))
            if rank[one] == current and not set_aside & {one, other}
        ]
        set_aside |= {other for _, other in pairs if rank[other] <= current}
    return set_aside
