"""The runs of an experiment, each with the key under which a run folder knows it."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from benchkit.harness.plan.budget import Budget, Limits
from benchkit.harness.plan.experiment import MAX_RUNS, Experiment
from benchkit.harness.plan.solvers import Entrant
from benchkit.harness.plan.views import view_of
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.entry import Entry
from benchkit.library.facts import instance_facts
from benchkit.library.filters import filtered
from benchkit.library.selection import select
from benchkit.library.variants import under_variant
from benchkit.model.errors import InputError


class PlannedRun(NamedTuple):
    """A run whose instance is not loaded yet."""

    key: str
    entry: Entry
    solver: Entrant
    budget: Budget
    limits: Limits
    seed: int
    view: str | None

    def key_for(self, identity: str, view: str | None) -> str:
        """The key that this run has with another version of the solver or of the instance."""
        return _key(_facts(self.entry, view, identity, self.limits), self.seed)


def chosen_entries(experiment: Experiment, entries: list[Entry] | None = None) -> list[Entry]:
    """The experiment's instances. `entries` takes the place of its selectors and variant."""
    if entries is None:
        entries = under_variant(select(experiment.instances, experiment.format), experiment.variant)
    entries = filtered(entries, where=experiment.where)
    total = len(entries) * len(experiment.solvers) * len(experiment.budgets) * len(experiment.seeds)
    if not experiment.solvers or not (entries or experiment.instances):
        raise InputError("an experiment needs instances and a solver")
    if total > MAX_RUNS:
        raise InputError(f"that is {total:,} runs, but the limit is {MAX_RUNS:,}")
    return entries


def facts_of(experiment: Experiment, entries: list[Entry]) -> list[dict[str, Any]]:
    """All that a report must know of the instances."""
    known = best_known_of(entries, experiment.reference)
    return [
        instance_facts(entry, best)
        | {"view": view_of(entry), "fractional": best.is_fractional}
        # A reference sets the values to measure from. Claims are judged against all that is known.
        | ({"without_reference": best.today.to_json()} if best.today else {})
        for entry, best in zip(entries, known, strict=True)
    ]


def planned_runs(
    experiment: Experiment, entries: list[Entry], views: list[str | None], solver: Entrant
) -> Iterator[PlannedRun]:
    """The runs of one solver. Instances that no solver can tell apart share theirs."""
    seen = set()
    for budget in experiment.budgets:
        for entry, view in zip(entries, views, strict=True):
            limits = budget.limits(entry.summary.n, entry.summary.m)
            facts = _facts(entry, view, solver.identity, limits)
            if facts not in seen:
                seen.add(facts)
                for seed in experiment.seeds:
                    yield PlannedRun(_key(facts, seed), entry, solver, budget, limits, seed, view)


def _facts(entry: Entry, view: str | None, identity: str, limits: Limits) -> str:
    # Keys in stored folders were made before there was a CPU limit or a view.
    stated = limits[:-1] if limits.cpu_seconds is None else limits
    return json.dumps([entry.summary.digest, identity, stated, *([view] if view else [])])


def _key(facts: str, seed: int) -> str:
    return hashlib.sha256(f"{facts} {seed}".encode()).hexdigest()[:24]
