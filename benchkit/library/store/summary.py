"""What lists and filters need to know of an instance, so that they need not load it."""

from typing import NamedTuple

from benchkit.analysis.lower_bounds import relax
from benchkit.claims.values import Scale
from benchkit.model.shop import Instance, Shop


class Summary(NamedTuple):
    """`n` counts jobs, or activities without dummies; `m` machines, or resources."""

    digest: str
    n: int
    m: int
    features: list[str]
    critical_path: int | None
    lower_bounds: dict[str, int]
    infeasible: str | None

    @property
    def sense(self) -> str:
        """`min` or `max`. Net present value alone is maximised."""
        return self.scale.sense

    @property
    def scale(self) -> Scale:
        """The sense of the objective, and whether its values may be fractions."""
        return Scale.of(self.features)


def size_of(instance: Instance) -> tuple[int, int]:
    """The `n` and `m` of a `Summary`."""
    if isinstance(instance, Shop):
        return len(instance.jobs), len(instance.machines)
    resources = len(instance.renewables) + len(instance.nonrenewables) + len(instance.storages)
    return len(instance.activities) - len(instance.dummies), resources


def summarise(instance: Instance) -> Summary:
    """Computes the lower bounds too, which is why the store keeps the result."""
    n, m = size_of(instance)
    critical_path, bounds, infeasible = relax(instance)
    features = sorted(instance.features)
    return Summary(instance.digest, n, m, features, critical_path, bounds, infeasible)
