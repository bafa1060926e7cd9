"""Writes a family: a folder of JSON instances, with a manifest of their recipe and digests."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchkit.families.hardness import selected_plans
from benchkit.families.making import make_instance
from benchkit.families.recipe import InstancePlan, Recipe
from benchkit.files import write_file
from benchkit.formats.json.documents import json_text, read_json
from benchkit.formats.writing import instance_text
from benchkit.library.outputs import begins_with, document_with, refuse_existing
from benchkit.library.selection import FAMILY_MANIFEST
from benchkit.model.errors import InputError
from benchkit.progress import progress_bar

_MIN_INSTANCES_FOR_A_POOL = 20


def write_family(recipe: Recipe, folder: Path, jobs: int, overwrite: bool = False) -> int:
    """Nothing in the folder changes unless every instance could be made.

    Args:
        recipe: What to make.
        folder: Where to. It may hold an earlier, smaller family of the same recipe.
        jobs: The number of processes, which leaves no mark on the files.
        overwrite: Whether a file with other content may be replaced.

    Returns:
        The number of instances.
    """
    if not overwrite:
        _require_same_family(recipe, folder / FAMILY_MANIFEST)
    plans, gaps = selected_plans(recipe, jobs)
    listed = []
    folder.mkdir(parents=True, exist_ok=True)
    with (
        TemporaryDirectory(prefix=".", dir=folder) as scratch,
        progress_bar("generating", len(plans)) as advance,
    ):
        for plan, (content, digest) in zip(plans, _contents(plans, jobs), strict=True):
            path = folder / f"{plan.name}.json"
            if not overwrite and path.exists() and path.read_bytes() != content:
                cause = "is there with other content; choose another folder, or --replace"
                raise InputError(cause, str(path))
            Path(scratch, path.name).write_bytes(content)
            gap = {"gap": gaps[plan.name]} if gaps else {}
            listed.append({"file": path.name, "digest": digest, **gap})
            advance(1)
        for made in Path(scratch).iterdir():
            made.replace(folder / made.name)
    manifest = {"format_version": 1, "recipe": _document(recipe), "instances": listed}
    write_file(folder / FAMILY_MANIFEST, json_text(manifest))
    return len(listed)


def _require_same_family(recipe: Recipe, manifest: Path) -> None:
    """The manifest of another family is the only record of how that was made."""
    remedy = "choose another folder, or --replace"
    if not begins_with(manifest, document_with("recipe")):
        refuse_existing(manifest, remedy)
    elif (name := read_json(manifest, "family")["recipe"].get("name")) != recipe.name:
        raise InputError(f"belongs to the family {name}; {remedy}", str(manifest))


def _contents(plans: list[InstancePlan], jobs: int) -> Iterator[tuple[bytes, str]]:
    if jobs == 1 or len(plans) < _MIN_INSTANCES_FOR_A_POOL:
        yield from map(_content_and_digest, plans)
        return
    pool = ProcessPoolExecutor(jobs, get_context("spawn"))
    try:
        yield from pool.map(_content_and_digest, plans, chunksize=4)
    finally:
        pool.shutdown(cancel_futures=True)  # after an error, the rest is not made


def _content_and_digest(plan: InstancePlan) -> tuple[bytes, str]:
    instance = make_instance(plan)
    return instance_text(instance).encode(), instance.digest


def _document(recipe: Recipe) -> dict[str, Any]:
    return {
        key: value
        for key, value in asdict(recipe).items()
        if key != "folder" and value not in (None, "", (), [], {})
    }
