"""The command `solvers`: describe solvers, test one, or start a new one."""

import os
import shlex
from collections.abc import Callable
from typing import Any

from benchkit.api.arguments import Echo, File
from benchkit.api.results import Row
from benchkit.model.derived.features import FEATURES as FEATURES

__all__ = ["describe", "new", "test"]


def describe(*specs: str) -> list[Row]:
    """Describe which features solvers support, and which options they have.

    Args:
        *specs: Names, `"file.py:function"` or manifests. The default is all installed solvers.

    Returns:
        For each solver its `name`, `summary`, `version`, `features` and `options`; or its `name`
        and the `error`, if it cannot be loaded.

    Example:
        >>> "flow-shop" in benchkit.solvers.describe("neh")[0]["features"]
        True
    """
    from benchkit.harness.inventory import survey

    return survey(specs)


def test(solver: str | Callable[..., Any]) -> list[dict[str, str]]:
    """Run a solver on small, difficult instances whose optima are known.

    Args:
        solver: A solver, given as for `run`.

    Returns:
        For each instance that it supports, the `solver`, the `test`, a `detail`, and the `outcome`:
        `pass`, `note` or `FAIL`.

    Example:
        >>> @benchkit.solver(features=["project", "makespan"])
        ... def all_at_once(project):
        ...     return [0] * len(project.durations)
        >>> benchkit.solvers.test(all_at_once)[0]["outcome"]
        'FAIL'
    """
    from benchkit.harness.conformance import conformance

    return [finding._asdict() for finding in conformance(solver)]


def new(name: File, *, manifest: bool = False, echo: Echo = None) -> str:
    """Write a working solver and its test, as a starting point for your own.

    Args:
        name: The solver's name. It may begin with a folder.
        manifest: Write a manifest and a program, which you can replace with one in any language.
        echo: A function such as `print`, which receives the text that the command prints.

    Returns:
        The text that selects the new solver in `run`.

    Raises:
        InputError: If one of its files exists.

    Example:
        >>> benchkit.solvers.new("mine")
        'mine.py:solve'
    """
    from benchkit.harness.new_solver import write_new_solver

    spec, written = write_new_solver(os.fspath(name), manifest)
    if echo:
        echo(f"wrote {', '.join(map(str, written))}")
        echo(f"try it: benchkit run psplib/j30 -s {shlex.quote(spec)} -o out")
    return spec
