"""The names that a shell can complete. This reads the catalog, and downloads nothing."""

from benchkit.library.catalog import instance_sets
from benchkit.plugins.discovery import installed


def matching_ids(start: str) -> list[str]:
    """List the sets with this prefix, or the instances once the prefix names a set."""
    sets = instance_sets.all_sets()
    ids = [home.id for home in sets]
    for home in sets:
        if start.startswith(f"{home.id}/"):
            ids = [f"{home.id}/{name}" for name in home.pins]
    return [found for found in ids if found.startswith(start)]


def matching_solvers(start: str) -> list[str]:
    """List the installed solvers with this prefix."""
    return [name for name in installed("solver") if name.startswith(start)]
