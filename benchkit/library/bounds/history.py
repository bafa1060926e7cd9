"""Works out which bounds were known by a given date."""

from benchkit.claims.bounds import BestKnown, Bound, is_weaker


def is_upheld(old: Bound, today: BestKnown) -> bool:
    """An old bound that is tighter than today's has been withdrawn."""
    return not any(is_weaker(bound, old) for bound in (today.lower, today.upper) if bound)


def known_by(cutoff: str, bounds: list[Bound]) -> list[Bound]:
    """The bounds that are dated up to `cutoff`, and the undated ones that may be as old."""

    def may_be_as_old(undated: Bound) -> bool:
        # It was not yet known when a weaker bound, or the same, was worth recording.
        return undated.checked or not any(
            (is_weaker(bound, undated) and bound.date[: len(cutoff)] >= cutoff)
            or (_says_the_same(bound, undated) and bound.date[: len(cutoff)] > cutoff)
            for bound in bounds
        )

    return [
        bound
        for bound in bounds
        if (bound.date[: len(cutoff)] <= cutoff if bound.date else may_be_as_old(bound))
    ]


def _says_the_same(bound: Bound, other: Bound) -> bool:
    return bound.kind == other.kind and bound.value == other.value
