"""Puts the model together from its parts, and says beforehand how large it will be."""

import numpy as np

from benchkit import Instance, Run, Shop
from benchkit_solvers.cpsat.calendars import add_calendars_and_lags
from benchkit_solvers.cpsat.changeovers import add_changeovers
from benchkit_solvers.cpsat.model import Model, Windows
from benchkit_solvers.cpsat.objective import add_objective
from benchkit_solvers.cpsat.pieces import add_pieces
from benchkit_solvers.cpsat.renewables import add_renewables
from benchkit_solvers.cpsat.sequences import add_sequences
from benchkit_solvers.cpsat.shops import add_shop
from benchkit_solvers.cpsat.skills import add_skills
from benchkit_solvers.cpsat.stocks import add_nonrenewables, add_storages
from benchkit_solvers.cpsat.swaps import add_no_swaps
from benchkit_solvers.cpsat.tour import is_tour
from benchkit_solvers.structure import most_periods

_MODEL_PARTS = (
    add_calendars_and_lags,
    add_pieces,
    add_sequences,
    add_renewables,  # after the two that leave it tasks
    add_skills,
    add_nonrenewables,
    add_storages,
    add_changeovers,
    add_shop,
    add_no_swaps,
    add_objective,  # last, as it reads the tasks and setups that the others leave
)


def build_model(instance: Instance, horizon: int, run: Run, windows: Windows) -> Model:
    """Without symmetry breaking. Raises `OutOfTime`, or `Unsupported` for too large numbers."""
    model = Model(instance, horizon, run, windows)
    for add_part in _MODEL_PARTS:
        model.check_time_limit()
        add_part(model)
    return model


def model_size(instance: Instance) -> int:
    """Roughly the number of constraints."""
    if is_tour(instance):
        return len(instance.jobs) ** 2 // 4
    project = instance.project
    size = len(project.modes) + len(project.lags) + len(project.demands)
    size += int(most_periods(project).sum())
    users = np.bincount(project.demands.resource, minlength=len(project.renewables)).tolist()
    in_pairs = bool(instance.features & {"permutation", "no-swaps"})
    for resource, count in zip(project.renewables, users, strict=True):
        if in_pairs or resource.changeovers or resource.synchronizing:
            size += count**2 // (instance.factories if isinstance(instance, Shop) else 1)
    return int(size + len(project.modes) ** 2 * ("levelling" in project.features))
