"""Compares two solvers, from the runs of these two alone.

No other solver decides which instances count, or what a difference is divided by. Others enter only
through Holm's correction for the number of tests.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from benchkit.claims.values import are_better
from benchkit.report.measures import statistics
from benchkit.report.measures.comparison import Comparison

Reals = NDArray[np.float64]


class Pair(NamedTuple):
    """Two solvers on the instances that both attempted.

    Attributes:
        first: The solver that solved more of them, or else the one with the lower mean.
        second: The other solver.
        solved_more: How many more instances `first` solved.
        both_solved: The number of instances that both solved.
        difference: The mean lead of `first` on those, in percent of the reference. NaN if none.
        better: The instances on which `first` has the better value, or failed less often.
        equal: Those with the same value, or on which both failed equally often.
        worse: The other instances.
        raw_p: The two-sided p-value of Wilcoxon's signed-rank test.
        ranks_agree: Whether the ranks favour `first`. One outlier can decide a mean, but not them.
        p: `raw_p` after Holm's correction.
    """

    first: str
    second: str
    solved_more: int
    both_solved: int
    difference: float
    better: int
    equal: int
    worse: int
    raw_p: float
    ranks_agree: bool
    p: float = 1.0

    @property
    def attempted(self) -> int:
        """The number of instances that both attempted."""
        return self.better + self.equal + self.worse

    @property
    def is_level(self) -> bool:
        """Whether both solved as many instances with the same mean, and the test finds nothing."""
        return not self.solved_more and self.difference == 0 and self.p >= statistics.LEVEL

    @property
    def is_significant(self) -> bool:
        """Whether `first` is ahead, and the test confirms it."""
        is_ahead = self.solved_more > 0 or self.difference > 0
        return is_ahead and self.ranks_agree and self.p < statistics.LEVEL


class _Solver(NamedTuple):
    """One entry per instance. Costs are values, negated where the objective is maximised."""

    name: str
    success: Reals
    costs: Reals
    references: Reals


def pairwise(comparison: Comparison) -> list[Pair]:
    """Every pair that attempted a common instance, in the order of the summary."""
    costs = comparison.values.mul(comparison.instances["sign"], axis=0)
    columns = (comparison.success, costs, comparison.own_reference_costs)
    solvers = [
        _Solver(name, *(table[name].to_numpy() for table in columns))
        for name in comparison.summary.index
    ]
    pairs = [pair for two in combinations(solvers, 2) if (pair := _compare(*two)).attempted]
    adjusted = statistics.holm([pair.raw_p for pair in pairs])
    return [pair._replace(p=p) for pair, p in zip(pairs, adjusted, strict=True)]


def _compare(one: _Solver, other: _Solver) -> Pair:
    attempted = ~np.isnan(one.success + other.success)
    both_solved = ~np.isnan(one.costs + other.costs)
    leads = _leads(one, other)
    solved_more = int((one.success[attempted] == 1).sum() - (other.success[attempted] == 1).sum())
    difference = round(float(leads[both_solved].mean()), 9) if both_solved.any() else np.nan

    # A failure ranks above every difference between two values.
    failure = 1 + np.abs(leads[both_solved]).max(initial=0)
    outcomes = np.where(both_solved, leads, failure * np.sign(one.success - other.success))
    outcomes = outcomes[attempted]
    untied = outcomes[outcomes != 0]
    rank_sum = float(np.dot(np.sign(untied), stats.rankdata(np.abs(untied))))

    in_order = (solved_more, np.nan_to_num(difference), rank_sum, one.name < other.name)
    sign = 1 if in_order > (0, 0, 0, False) else -1
    first, second = [one.name, other.name][::sign]
    return Pair(
        first,
        second,
        solved_more=abs(solved_more),
        both_solved=int(both_solved.sum()),
        difference=sign * difference + 0.0,
        better=int((sign * outcomes > 0).sum()),
        equal=len(outcomes) - len(untied),
        worse=int((sign * outcomes < 0).sum()),
        raw_p=statistics.wilcoxon(outcomes),
        ranks_agree=sign * rank_sum > 0,
    )


def _leads(one: _Solver, other: _Solver) -> Reals:
    """How much better `one` is on each instance, in percent of the reference of these two.

    Without a reference, the better value is used. If that or the reference is 0, the larger is.
    """
    reference = np.fmin(one.references, other.references)
    scale = np.abs(np.where(np.isnan(reference), np.minimum(one.costs, other.costs), reference))
    scale = np.where(scale == 0, np.maximum(np.abs(one.costs), np.abs(other.costs)), scale)
    differ = are_better(one.costs, other.costs, 1) | are_better(other.costs, one.costs, 1)
    leads = np.divide(100 * (other.costs - one.costs), scale, np.zeros(len(scale)), where=differ)
    # Equal differences must share a rank, whatever the rounding errors of the means over seeds.
    return np.asarray(np.where(np.abs(leads) < 1e-6, leads, leads.round(9)))
