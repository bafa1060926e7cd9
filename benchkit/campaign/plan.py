"""Which solvers a campaign tries on which instances, and for how long at first."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from benchkit.files import bundled
from benchkit.formats.json.documents import read_toml
from benchkit.harness.plan.solvers import SolverSpec, parse_spec
from benchkit.harness.worker.loading import load
from benchkit.library.certificates.lines import Credit
from benchkit.model.errors import InputError
from benchkit.plugins.discovery import installed
from benchkit.plugins.options import resolve
from benchkit.plugins.solver import Solver

GROWTH = 4
"""Each try of an instance by a solver has so many times the seconds of the one before."""

_LEAST_SECONDS = 0.01
"""With less, a solver may not get past its set-up."""


@dataclass(frozen=True, eq=False)
class Step:
    """A solver's part in a campaign. The fields follow `schemas/campaign.schema.json`.

    With `fixed_seconds`, the solver has one try of that length on each instance.
    """

    spec: SolverSpec
    seconds_per_activity: float = 0.001
    max_activities: int = 10**9
    once: bool = False
    needs: Iterable[str] = ()
    avoids: Iterable[str] = ()
    fixed_seconds: float | None = None

    @cached_property
    def solver(self) -> Solver:
        solver, _ = load(self.spec.target)
        if not isinstance(solver, Solver):
            cause = "a campaign takes Python solvers; merge the run folder of a program instead"
            raise InputError(cause, self.spec.target.location)
        return solver

    @cached_property
    def options(self) -> dict[str, Any]:
        return resolve(self.solver.options, self.spec.options, self.spec.name)

    @cached_property
    def credit(self) -> Credit:
        """The version is the solver's own, then that of the package that it came in."""
        target = self.spec.target
        package = installed("solver")[target.location].dist if target.kind == "installed" else None
        version = "/".join(filter(None, [self.solver.version, package.version if package else ""]))
        options = ",".join(f"{key}={value}" for key, value in self.spec.options.items())
        return Credit(":".join(filter(None, [self.spec.name, options])), version).without_folders()

    @property
    def name(self) -> str:
        """What the journal of tries calls it."""
        return str(self.credit) + f", {self.fixed_seconds} s" * (self.fixed_seconds is not None)

    def suits(self, features: frozenset[str]) -> bool:
        is_wanted = features.issuperset(self.needs) and features.isdisjoint(self.avoids)
        return is_wanted and features <= self.solver.features

    def seconds(self, activities: int, level: int) -> float:
        """The CPU time of an instance's try after `level` others."""
        if self.fixed_seconds is not None:
            return self.fixed_seconds
        return max(self.seconds_per_activity * activities, _LEAST_SECONDS) * float(GROWTH**level)


def steps_of(solvers: Iterable[str] = (), plan: Path | None = None) -> list[Step]:
    """The solvers that are named, or those of a plan, by default the bundled one."""
    steps = [Step(parse_spec(spec)) for spec in solvers]
    if plan is not None or not steps:
        path = plan or bundled("instances", "certificates", "campaign.toml")
        for fields in read_toml(path, "campaign")["steps"]:
            steps.append(Step(parse_spec(fields.pop("solver"), str(path.parent)), **fields))
    for step in steps:
        _ = step.options  # a misspelt option is refused before anything is solved
    return steps
