"""When two objective values are equal, and when one is better than the other."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from benchkit.model.table import Bools

Side = Literal["lower", "upper"]

# Single precision holds about seven digits, and sums in it lose a few units of the last one.
_RELATIVE_NOISE = 2e-6
# The default tolerance for whole numbers in Gurobi and CPLEX.
_LEAST_NOISE = 1e-5
# Less than 0.05, so that a large mean with one decimal is never taken for a whole number.
_MOST_NOISE = 0.04

_FRACTIONAL_TERMS = frozenset({"net-present-value", "mean-delay"})


def same_value(value: float, other: float) -> bool:
    """Whether two values differ by no more than floating-point noise.

    Two whole numbers that are not equal always differ.

    >>> same_value(1230.9998779296875, 1231), same_value(3e9, 3e9 + 1)
    (True, False)
    """
    noise = _RELATIVE_NOISE * max(abs(value), abs(other))
    return value == other or abs(value - other) <= min(max(noise, _LEAST_NOISE), _MOST_NOISE)


def is_better(value: float, other: float, sense: str) -> bool:
    """Whether `value` is better than `other` by more than floating-point noise."""
    return (value < other if sense == "min" else value > other) and not same_value(value, other)


def are_better(values: ArrayLike, others: ArrayLike, signs: ArrayLike) -> Bools:
    """`is_better` for whole columns. A sign is 1 to minimise and -1 to maximise.

    The result is False wherever a value is missing.
    """
    values, others = np.asarray(values, float), np.asarray(others, float)
    noise = _RELATIVE_NOISE * np.maximum(np.abs(values), np.abs(others))
    gains = (others - values) * np.asarray(signs, float)
    return np.asarray(gains > np.clip(noise, _LEAST_NOISE, _MOST_NOISE))


def are_no_worse(values: ArrayLike, others: ArrayLike, signs: ArrayLike) -> Bools:
    """Whether each value reaches or beats the other. It is False wherever one is missing."""
    are_given = ~np.isnan(np.asarray(values, float)) & ~np.isnan(np.asarray(others, float))
    return np.asarray(are_given & ~are_better(others, values, signs))


def sides(sense: str) -> tuple[Side, Side]:
    """The kind of bound that a schedule gives, and the kind that a proof gives."""
    return ("upper", "lower") if sense == "min" else ("lower", "upper")


def rounds_to(value: float, printed: float, decimals: int) -> bool:
    """Whether `value` may be printed as `printed` with this many decimals. A tie goes both ways."""
    excess = abs(value - printed) - 0.5 * 10.0**-decimals
    return same_value(value, printed) or excess <= 1e-12 * max(abs(value), 1)


def decimals_of(value: float) -> int:
    """The fewest decimals with which a number can be written."""
    return max(-int(Decimal(repr(float(value))).normalize().as_tuple().exponent), 0)


def shown(value: float) -> str:
    """A value for a message, with no more decimals than it has."""
    return str(value) if isinstance(value, int) else f"{value:.15g}"


class Scale(NamedTuple):
    """The values that an instance's objective can take, and which of them are better."""

    sense: str = "min"
    is_fractional: bool = False

    @classmethod
    def of(cls, features: Collection[str]) -> "Scale":
        """The scale of an instance with these features."""
        sense = "max" if "net-present-value" in features else "min"
        return cls(sense, not _FRACTIONAL_TERMS.isdisjoint(features))

    def best(self, values: Iterable[float]) -> float:
        """The best of one or more values."""
        return min(values) if self.sense == "min" else max(values)

    def worst(self, values: Iterable[float]) -> float:
        """The worst of one or more values."""
        return max(values) if self.sense == "min" else min(values)

    def cleaned(self, claimed: float) -> float:
        """A claimed value without its noise: the whole number beside it, if values are whole."""
        if self.is_fractional or not same_value(claimed, round(claimed)):
            return claimed
        return round(claimed)

    def matches(self, claimed: float, value: float) -> bool:
        """Whether a claim states this value. A fraction may be rounded to the decimals given.

        >>> Scale("min", True).matches(12.33, 37 / 3), Scale("min", True).matches(12, 37 / 3)
        (True, False)
        """
        if same_value(claimed, value):
            return True
        if not self.is_fractional:
            return False
        if abs(claimed - value) <= _RELATIVE_NOISE * abs(value):
            return True
        decimals = decimals_of(claimed)
        return decimals > 0 and rounds_to(value, claimed, decimals)
