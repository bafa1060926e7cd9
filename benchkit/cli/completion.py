"""What a shell offers for ids and solver names. It reads the catalog, and fetches nothing."""

import glob
import inspect
import os
from collections.abc import Callable
from typing import Any

from benchkit.api.completion import matching_ids, matching_solvers


def complete_selector(incomplete: str) -> list[str]:
    """Offer ids and files."""
    return matching_ids(incomplete) + _paths(incomplete)


def complete_solver(incomplete: str) -> list[str]:
    """Offer installed solvers and files."""
    return matching_solvers(incomplete) + _paths(incomplete)


def _paths(incomplete: str) -> list[str]:
    paths = sorted(glob.glob(f"{glob.escape(incomplete)}*")) if incomplete else []
    return [path + os.sep * os.path.isdir(path) for path in paths]


_BY_PARAMETER = {
    **dict.fromkeys(("selectors", "instance", "sets"), complete_selector),
    **dict.fromkeys(("solvers", "solver", "specs"), complete_solver),
}


def add_completion(command: Callable[..., Any]) -> None:
    """Parameters of one name mean one thing in every command, so they complete alike."""
    for name, parameter in inspect.signature(command).parameters.items():
        if name in _BY_PARAMETER:
            (described,) = parameter.annotation.__metadata__
            described.autocompletion = _BY_PARAMETER[name]
