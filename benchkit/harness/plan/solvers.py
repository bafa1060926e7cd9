"""From a solver spec to a solver that is ready to enter an experiment."""

import os
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from benchkit.formats.schedules.hints import NO_HINTS, Hints
from benchkit.formats.text.key_values import key_values
from benchkit.model.errors import InputError, unknown_name
from benchkit.plugins.discovery import installed
from benchkit.plugins.options import Option
from benchkit.plugins.solver import Solver

_SPEC = re.compile(
    r"(?:(?P<file>.+\.py):(?P<function>[^\W\d]\w*)|(?P<manifest>.+\.(?i:toml))|(?P<name>[^:]*))"
    r"(?::(?P<options>.*))?",
    re.DOTALL,
)


class Target(NamedTuple):
    """Where a solver's code is. `kind` is installed, file, manifest or pickled."""

    kind: str
    location: str
    function: str | bytes = ""

    @property
    def folder(self) -> str:
        """The folder of a file or a manifest; empty for the other kinds."""
        if self.kind not in ("file", "manifest"):
            return ""
        return os.path.dirname(os.path.realpath(self.location))


class Description(NamedTuple):
    """A loaded solver. `files` has the hash of each file of its code, and `fingerprint` of all.

    It `is_random` if its code or its command shows that it draws random numbers.
    """

    name: str
    summary: str
    version: str
    features: frozenset[str]
    options: dict[str, Option]
    files: dict[str, str]
    fingerprint: str
    instance_format: str | None = None
    hints: Hints = NO_HINTS
    references: tuple[str, ...] = ()
    is_random: bool = False


class SolverSpec(NamedTuple):
    """`name` is as it was typed; it is empty for a manifest, which has its own."""

    target: Target
    name: str
    options: Mapping[str, object]
    label: str | None = None


class Entrant(NamedTuple):
    """A solver with its options, as it takes part in an experiment.

    `identity` changes with the options, the version and the code that is loaded before a run; what
    a run uses beyond that is recorded with the run. `others_files` is the other solvers' code.
    """

    label: str
    identity: str
    target: Target
    options: dict[str, Any]
    description: Description
    others_files: frozenset[str] = frozenset()


def parse_spec(spec: str | os.PathLike[str] | Callable[..., Any], folder: str = "") -> SolverSpec:
    """Paths are taken from `folder`."""
    if callable(spec):
        import cloudpickle

        name = getattr(spec.solve if isinstance(spec, Solver) else spec, "__name__", "solver")
        return SolverSpec(Target("pickled", name, cloudpickle.dumps(spec)), name, {})
    text = os.fspath(spec).strip()
    parts = _SPEC.fullmatch(text)
    if parts is None or (parts["name"] or "").endswith(".py"):
        raise InputError(f"name the function too, as in {text.partition(':')[0]}:solve")
    options = key_values(parts["options"] or "")
    if parts["name"] is not None:
        if parts["name"] not in installed("solver"):
            raise InputError(unknown_name("solver", parts["name"], installed("solver")))
        return SolverSpec(Target("installed", parts["name"]), parts["name"], options)
    path = os.path.join(folder, parts["file"] or parts["manifest"])
    if not os.path.isfile(path):
        raise InputError("there is no such file", path)
    if parts["manifest"]:
        return SolverSpec(Target("manifest", os.path.abspath(path)), "", options)
    target = Target("file", os.path.abspath(path), parts["function"])
    return SolverSpec(target, f"{parts['file']}:{parts['function']}", options)
