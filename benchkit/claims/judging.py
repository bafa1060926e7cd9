"""Decides whether a claim stands. Every command that reads or stores a claim asks this module.

A schedule that the checker has accepted is a fact, and overturns any bound that contradicts it.
Everything else is a claim, and is refuted if it contradicts what is already known.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from benchkit.claims.bounds import BestKnown, Bound, cost_of, is_ruled_out
from benchkit.claims.values import Scale, is_better, shown, sides


class Claim(NamedTuple):
    """What one result says of its instance. Any part may be absent.

    Attributes:
        value: The objective value of a schedule.
        bound: A value that no schedule can beat.
        status: `optimal` and `infeasible` are claims. Any other word claims nothing.
    """

    value: float | None = None
    bound: float | None = None
    status: str | None = None

    @property
    def is_proof(self) -> bool:
        """Whether it says that some values cannot be reached, which other results may refute."""
        return self.bound is not None or self.status in ("optimal", "infeasible")


class Ruling(NamedTuple):
    """What remains of a claim once the refuted parts are removed.

    Attributes:
        value: The checked value if there is a schedule, or else the claimed one if it stands.
        bound: The claimed bound, if it stands.
        status: `optimal` or `infeasible`, if that was claimed and stands.
        findings: A phrase for each part that is refuted.
    """

    value: float | None
    bound: float | None
    status: str | None
    findings: list[str]


@dataclass(frozen=True)
class Evidence:
    """What is known of one instance: bounds and schedules that do not contradict each other."""

    scale: Scale
    bounds: tuple[Bound, ...] = ()

    @classmethod
    def of(cls, known: BestKnown) -> "Evidence":
        """Everything in `known` that stands today, whatever reference was chosen for it."""
        known = known.today or known
        return cls(known.scale, tuple(b for b in known.records if b not in known.set_aside))

    @classmethod
    def from_json(cls, known: Mapping[str, Any], scale: Scale) -> "Evidence":
        """The evidence in what `BestKnown.to_json` gave, in this version or an earlier one."""
        bounds = [
            Bound(value, side, known.get(f"{side}_bound_source") or "")
            for side in sides(scale.sense)
            if (value := known[f"{side}_bound"]) is not None
        ]
        if known["status"] == "infeasible":
            bounds.append(Bound(None, "infeasible", "published"))
        evidence = cls(scale, tuple(bounds))
        if (value := known.get("certified_bound")) is not None:
            return evidence.with_schedule(value, known.get("certified_by") or "")
        return evidence

    @cached_property
    def best(self) -> Bound | None:
        """The best value that a schedule is known to have. Of equals, a checked one."""
        values = [bound for bound in self.bounds if not self._is_limit(bound)]
        return min(values, key=lambda b: (self._cost(b), not b.checked), default=None)

    @cached_property
    def limit(self) -> Bound | None:
        """The tightest bound that no schedule can beat, or a claim of infeasibility."""
        # Of equal claims, the one that was published first is cited.
        limits = sorted(filter(self._is_limit, self.bounds), key=lambda b: b.date or "9999")
        return max(limits, key=lambda b: (self._cost(b), b.checked), default=None)

    def _is_limit(self, bound: Bound) -> bool:
        return bound.kind != sides(self.scale.sense)[0]

    def _cost(self, bound: Bound) -> float:
        return cost_of(bound, self.scale.sense)

    def with_schedule(self, value: float, source: str = "") -> "Evidence":
        """Add a checked schedule, and remove the bounds that it overturns."""
        return self.with_bounds([Bound(value, sides(self.scale.sense)[0], source, checked=True)])

    def with_bounds(self, bounds: Iterable[Bound]) -> "Evidence":
        """Add the checked bounds, and then each of the claimed ones that is not refuted."""
        known = self
        for new in sorted(bounds, key=lambda bound: not bound.checked):
            if new.checked or not known.against(new):
                kept = (bound for bound in known.bounds if not self._contradict(new, bound))
                known = Evidence(self.scale, (*kept, new))
        return known

    def _contradict(self, one: Bound, other: Bound) -> bool:
        if self._is_limit(one) == self._is_limit(other):
            return False
        value, limit = (other, one) if self._is_limit(one) else (one, other)
        return is_ruled_out(value, limit, self.scale)

    def against(self, bound: Bound) -> Bound | None:
        """The strongest evidence that contradicts a bound, if there is any."""
        other = self.best if self._is_limit(bound) else self.limit
        return other if other and self._contradict(bound, other) else None

    def refutation(self, bound: Bound) -> str | None:
        """Why a claimed bound is false, or None if it stands."""
        other = self.against(bound)
        if other is None:
            return None
        if bound.value is None:
            return f"claims that the instance is infeasible, but {_witness(other)}"
        value = shown(bound.value)
        if self._is_limit(bound):
            return f"claims the {bound.kind} bound {value}, but {_witness(other)}"
        return f"the value {value} is impossible: {_obstacle(other)}"

    def impossibility(self, value: float) -> str | None:
        """Why no schedule can have a claimed value, or None if one may."""
        return self.refutation(Bound(value, sides(self.scale.sense)[0], ""))

    def correction(self, checked: float) -> str | None:
        """Say which known bound is wrong, if a checked schedule of this value overturns one."""
        wrong = self.against(Bound(checked, sides(self.scale.sense)[0], "", checked=True))
        if wrong is None:
            return None
        if wrong.value is None:
            claim = "claim of infeasibility"
        else:
            claim = f"{wrong.kind} bound {shown(wrong.value)}"
        return f"the schedule is checked, so the {claim}{_credit(wrong)} is wrong"

    def sift(self, bounds: Iterable[Bound]) -> dict[Bound, str]:
        """Find the claimed bounds that must not be stored, each with the reason.

        They are those that are refuted, and those that contradict another of `bounds`.
        """
        reasons = {bound: self.refutation(bound) for bound in bounds}
        others = Evidence(self.scale, tuple(b for b, reason in reasons.items() if not reason))
        reasons |= {bound: others.refutation(bound) for bound in others.bounds}
        return {bound: reason for bound, reason in reasons.items() if reason}

    def judge(self, claim: Claim, checked: float | None = None) -> Ruling:
        """Judge what one result claims. `checked` is the value of its own feasible schedule."""
        sense = self.scale.sense
        limit_kind = sides(sense)[1]
        findings = []
        value, bound = (None if v is None else self.scale.cleaned(v) for v in claim[:2])
        evidence = self
        if checked is not None:
            findings += false_value("objective", value, checked, self.scale)
            value = checked
            if claim.is_proof:
                evidence = self.with_schedule(checked, "its own")
        elif value is not None and (cause := self.impossibility(value)):
            findings.append(cause)
            value = None

        if bound is not None and (cause := evidence.refutation(Bound(bound, limit_kind, ""))):
            findings.append(cause)
            bound = None
        if checked is None and value is not None and bound is not None:
            own = Evidence(self.scale, (Bound(bound, limit_kind, "stated beside it"),))
            if cause := own.impossibility(value):  # one of the two is false, so neither counts
                findings.append(cause)
                value = bound = None

        status = None
        if claim.status == "infeasible":
            cause = evidence.refutation(Bound(None, "infeasible", ""))
            if cause is None and value is not None:
                cause = f"claims that the instance is infeasible, but also the value {shown(value)}"
            findings += filter(None, [cause])
            status = None if cause else "infeasible"
        elif claim.status == "optimal" and value is not None:
            optimum = Bound(value, limit_kind, "", checked=checked is not None)
            if better := evidence.against(optimum):
                findings.append(f"claims that {shown(value)} is optimal, but {_witness(better)}")
            else:
                status = "optimal"
        return Ruling(value, bound, status, findings)

    def is_closed_by(self, ruling: Ruling) -> bool:
        """Whether a result shows its value to be optimal, by its status or by its own bound."""
        if ruling.value is None or ruling.bound is None:
            return ruling.status == "optimal"
        return ruling.status == "optimal" or not is_better(
            ruling.bound, ruling.value, self.scale.sense
        )


def false_value(name: str, claimed: float | None, checked: float, scale: Scale) -> list[str]:
    """A phrase if the claimed value of a checked schedule is not the one that it has."""
    if claimed is None or scale.matches(claimed, checked):
        return []
    return [f"claims the {name} {shown(claimed)}, but it is {shown(checked)}"]


def _credit(bound: Bound) -> str:
    return f" ({bound.credit})" if bound.credit else ""


def _witness(bound: Bound) -> str:
    assert bound.value is not None
    known = "a checked schedule has" if bound.checked else "the best known value is"
    return f"{known} {shown(bound.value)}{_credit(bound)}"


def _obstacle(limit: Bound) -> str:
    if limit.value is None:
        return f"the instance is infeasible{_credit(limit)}"
    side = "below the lower" if limit.kind == "lower" else "above the upper"
    return f"{side} bound {shown(limit.value)}{_credit(limit)}"
