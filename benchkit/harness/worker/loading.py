"""Loads a solver, and describes it to the harness."""

import hashlib
import inspect
import pickle
import sys
from pathlib import Path

from benchkit.harness.plan.dependencies import file_hash, is_library
from benchkit.harness.plan.manifest import Manifest
from benchkit.harness.plan.solvers import Description, Target
from benchkit.harness.worker.randomness import has_own_generator
from benchkit.model.errors import InputError, quoted
from benchkit.plugins.discovery import BrokenPlugin, installed, load_from_file, load_installed
from benchkit.plugins.solver import Solver


def own_packages(target: Target) -> list[str]:
    """benchkit, and the package of an installed solver."""
    if target.kind != "installed" or target.location not in installed("solver"):
        return ["benchkit"]
    return ["benchkit", installed("solver")[target.location].module.partition(".")[0]]


def load(target: Target) -> tuple[Solver | Manifest, Description]:
    """Imports the solver's code, or reads its manifest."""
    if target.kind == "manifest":
        manifest = Manifest.read(Path(target.location))
        return manifest, _describe_program(manifest)
    if isinstance(target.function, bytes):
        found = pickle.loads(target.function)
    elif target.kind == "file":
        found = load_from_file(Path(target.location), target.function)
    else:
        found = load_installed("solver", target.location)
    if not callable(found):
        raise BrokenPlugin(f"the solver {target.location} is no function")
    solver = found if isinstance(found, Solver) else Solver(found)
    return solver, _describe_function(target, solver)


def _describe_program(manifest: Manifest) -> Description:
    files = manifest.files
    return Description(
        name=manifest.document["name"],
        summary=manifest.document.get("description", ""),
        version=manifest.document.get("version", ""),
        features=manifest.features,
        options=manifest.options,
        files=_hashes(files),
        fingerprint=_fingerprint(files),
        instance_format=manifest.document["instance_format"],
        hints=manifest.hints(),
        references=tuple(manifest.document.get("references", ())),
        is_random="{seed}" in " ".join(manifest.document["command"]),
    )


def _describe_function(target: Target, solver: Solver) -> Description:
    version = solver.version
    if target.kind == "installed" and (package := installed("solver")[target.location].dist):
        version = f"{version} ({package.name} {package.version})".strip()
    files = _source_files(target, solver) + _declared_files(solver)
    function = target.function if isinstance(target.function, bytes) else target.function.encode()
    return Description(
        name=target.location,
        summary=solver.summary,
        version=version,
        features=solver.features,
        options=solver.options,
        files=_hashes(files),
        fingerprint=_fingerprint(files, function),
        references=solver.references,
        is_random=has_own_generator(solver, target.kind == "installed"),
    )


def _source_files(target: Target, solver: Solver) -> list[Path]:
    """The modules now loaded from the solver's package, or from beside its file."""
    modules = {
        name: file
        for name, module in list(sys.modules.items())
        if isinstance(file := vars(module).get("__file__") if module else None, str)
    }
    if target.kind == "file":
        own = {Path(file).resolve() for file in modules.values() if not is_library(file)}
        beside = {path for path in own if path.is_relative_to(target.folder) and path.is_file()}
        return sorted(beside | {Path(target.location).resolve()})
    package = (getattr(inspect.unwrap(solver.solve), "__module__", None) or "").partition(".")[0]
    if package == "__main__":
        return []
    own = {Path(file) for name, file in modules.items() if name.partition(".")[0] == package}
    return sorted({path.resolve() for path in own if path.is_file()})


def _declared_files(solver: Solver) -> list[Path]:
    found: list[Path] = []
    for name in solver.files:
        path = Path(inspect.getfile(inspect.unwrap(solver.solve))).resolve().parent / name
        if not path.exists():
            raise InputError(f"the solver's file {quoted(name)} is not there", str(path.parent))
        found += filter(Path.is_file, [path, *sorted(path.rglob("*"))])
    return found


def _hashes(files: list[Path]) -> dict[str, str]:
    return {str(path): file_hash(str(path)) or "" for path in files}


def _fingerprint(files: list[Path], more: bytes = b"") -> str:
    """Run folders hold identities made from this, so it must stay as it is."""
    parts = sorted(bytes.fromhex(file_hash(str(path)) or "") for path in files)
    return hashlib.sha256(b"".join(parts) + more).hexdigest()
