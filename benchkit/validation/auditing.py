"""Holds checked values and claims against the best known, and a paper's table against both."""

from collections.abc import Iterator

from benchkit.claims.bounds import BestKnown, Bound
from benchkit.claims.values import is_better, same_value, sides
from benchkit.validation.claims_table import Claim
from benchkit.validation.outcome import Judged, JudgedClaim


def compare(result: Judged, known: BestKnown, best_checked: float | None) -> None:
    """Fills in the entry's comparison and audit. `best_checked` is the submission's own best."""
    best = known.best.value if known.best else None
    value = result.objective
    result.best_known = best
    result.best_known_standing = known.standing(known.best)
    if value is not None:
        if best is None:
            result.comparison = "first"
        elif same_value(best, value):
            result.comparison = "equal"
        else:
            result.comparison = "better" if is_better(value, best, known.sense) else "worse"
        if contradicted := _ruling_out(value, known):
            result.reason = f"the schedule is checked, so the published {contradicted} is wrong"
    faults = [*filter(None, [result.audit]), *_false_claims(result, known, best_checked)]
    result.audit = "; ".join(faults) or None


def judge_claim(
    claim: Claim, instance: str, entries: list[Judged], known: BestKnown
) -> JudgedClaim:
    """A value is confirmed if a feasible schedule has just that value, neither worse nor better."""
    row = JudgedClaim(instance, claim.line, claim.value, "false")
    values = [entry.objective for entry in entries if entry.objective is not None]
    for value in values:
        if same_value(claim.value, value):
            return row._replace(verdict="confirmed", checked=value)
    if values:
        best = min(values) if known.sense == "min" else max(values)
        side = "better" if is_better(best, claim.value, known.sense) else "worse"
        return row._replace(checked=best, reason=f"its schedule has {best}, which is {side}")
    outcomes = {entry.outcome: entry for entry in entries}
    # A file that was not understood may be the schedule that the claim rests on.
    if "infeasible" in outcomes and "unreadable" not in outcomes:
        return row._replace(reason=f"its schedule is infeasible: {outcomes['infeasible'].reason}")
    row = row._replace(verdict="without a schedule")
    if against := _ruling_out(claim.value, known):
        return row._replace(reason=f"it goes against the {against}", is_impossible=True)
    return row._replace(reason="its file cannot be read" if "unreadable" in outcomes else None)


def _ruling_out(value: float, known: BestKnown) -> Bound | None:
    """The published bound, or proof of infeasibility, by which no schedule has this value."""
    limit = known.limit
    if limit is not None and limit.value is not None and is_better(value, limit.value, known.sense):
        return limit
    return known.infeasible


def _false_claims(result: Judged, known: BestKnown, best_checked: float | None) -> Iterator[str]:
    claimed = result.claimed
    sense = known.sense
    is_bare_claim = result.outcome == "claim"
    if claimed is not None and is_bare_claim and (against := _ruling_out(claimed, known)):
        yield f"claims {claimed:.15g} without a schedule, against the {against}"
    best = result.best_known
    witness = f"there is the {known.best}"
    if best_checked is not None and (best is None or not is_better(best, best_checked, sense)):
        best = best_checked
        witness = f"a checked schedule has {best_checked}"
    if best is None:
        return
    said = claimed if result.objective is None else result.objective
    bound = result.claimed_bound
    if result.claimed_status == "infeasible":
        yield f"claims that the instance is infeasible, but {witness}"
    if result.claimed_status == "optimal" and said is not None and is_better(best, said, sense):
        yield f"claims that {said:.15g} is optimal, but {witness}"
    if bound is not None and is_better(best, bound, sense):
        yield f"claims the {sides(sense)[1]} bound {bound:.15g}, but {witness}"
