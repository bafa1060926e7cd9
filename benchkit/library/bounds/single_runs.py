"""Tells a best known value that is a record from one that is only what some run has found."""

from benchkit.claims.bounds import without_holder
from benchkit.library.catalog import instance_sets
from benchkit.library.certificates.lines import SCHEDULE_BY


def is_single_run(set_id: str, source: str) -> bool:
    """Whether the source is one run of a solver, or a certificate with no table of records to beat.

    Papers may well have better values than either, so beating one makes no record.
    """
    collection = set_id.partition("/")[0]
    if collection not in instance_sets.bundled_names():
        return False
    homes = instance_sets.sets_of(collection).values()
    tables = [t for home in homes if home.id == set_id for t in home.definition.get("bounds", ())]
    if source.startswith(SCHEDULE_BY):
        return all(table.get("single_runs") for table in tables)
    return any(
        table.get("single_runs") and table["source"] == without_holder(source) for table in tables
    )
