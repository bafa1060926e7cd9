"""Tells whether a solver draws random numbers, so that seeds which change nothing are noticed."""

import random
import types
from itertools import islice

import numpy as np

from benchkit.harness.plan.dependencies import is_library
from benchkit.plugins.draws import Draws
from benchkit.plugins.reachable import is_a, reachable
from benchkit.plugins.solver import Solver

_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState, Draws)
_MAKERS = frozenset(
    {"default_rng", "manual_seed", "PRNGKey", "Random", "RandomState", "Generator", "Draws"}
)
_MAX_VALUES = 50_000


def shared_state() -> object:
    """The state of `random` and `numpy.random`. It changes when a solver draws from them."""
    state = np.random.get_state(legacy=False)["state"]
    return random.getstate(), [np.asarray(part).tobytes() for part in state.values()]


def has_own_generator(solver: Solver, is_installed: bool) -> bool:
    """Whether the solver's code holds a generator of its own, or creates and seeds one.

    Only holding one counts for an installed solver, since it may draw under some options only.
    """

    def is_opaque(function: types.FunctionType) -> bool:
        return not is_installed and is_library(function.__code__.co_filename)

    for value in islice(reachable(solver.solve, is_opaque), _MAX_VALUES):
        if is_a(value, *_GENERATORS):
            return True
        if not is_installed and type(value) is types.CodeType:
            names = set(value.co_names)
            if names & _MAKERS or {"random", "seed"} <= names:
                return True
    return False
