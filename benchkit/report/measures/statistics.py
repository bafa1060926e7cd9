"""Confidence intervals and tests.

Solvers meet the same instances, and deviations are far from normal, so the tests are paired
and rest on ranks (Demšar, "Statistical comparisons of classifiers over multiple data sets").
In place of a post-hoc test on Friedman's ranks, each pair gets Wilcoxon's test, and Holm's
adjustment covers all pairs.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

LEVEL = 0.05
RESAMPLES = 2000
_EXACT_UP_TO = 50


def confidence_interval(values: "pd.Series[float]") -> tuple[float, float]:
    """Percentile bootstrap of the mean of two or more values.

    The seed is fixed and the values are sorted, so the same values always give the same interval.
    """
    low, high = stats.bootstrap(
        (np.sort(values.to_numpy()),),
        np.mean,
        n_resamples=RESAMPLES,
        batch=max(2_000_000 // len(values), 1),
        method="percentile",
        confidence_level=1 - LEVEL,
        random_state=np.random.default_rng(0),
    ).confidence_interval
    return float(low), float(high)


def friedman(table: pd.DataFrame) -> float | None:
    """The p-value for a table with one column per solver; None with fewer than three."""
    if table.shape[1] < 3 or len(table) < 2:
        return None
    if (table.max(axis=1) == table.min(axis=1)).all():
        return 1.0
    return float(stats.friedmanchisquare(*table.to_numpy().T).pvalue)


def holm(p_values: list[float]) -> list[float]:
    """Holm's step-down adjustment, in the order given.

    >>> holm([0.04, 0.01, 0.03])
    [0.06, 0.03, 0.06]
    """
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(
        np.array(p_values)[order] * np.arange(len(order), 0, -1)
    )
    return list(np.minimum(adjusted, 1).tolist())


def wilcoxon(differences: NDArray[np.float64]) -> float:
    """The two-sided p-value of the signed-rank test. Differences of 0 are left out.

    Up to 50 differences it is exact, ties included. SciPy is exact with ties only by trying every
    choice of signs, which takes seconds for 13, so the rank sums are counted here.

    >>> wilcoxon(np.array([1.0, 1.0, 2.0, 2.0, 3.0, 0.0]))  # 2 of the 32 choices of signs
    0.0625
    """
    differences = differences[differences != 0]
    if len(differences) > _EXACT_UP_TO:
        return float(stats.wilcoxon(differences).pvalue)
    # Tied values share a mean rank, and twice that is whole.
    ranks = (2 * stats.rankdata(np.abs(differences))).astype(int)
    ways = np.zeros(ranks.sum() + 1, np.int64)
    ways[0] = 1
    for rank in ranks:
        ways[rank:] = ways[rank:] + ways[:-rank]
    lesser_sum = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    return min(2 * float(ways[: lesser_sum + 1].sum()) / 2 ** len(ranks), 1.0)
