"""Chooses the clock on which each run is timed: wall-clock time or CPU time."""

import pandas as pd

from benchkit.model.errors import InputError, unknown_name

CLOCKS = ("cpu", "wall")


def run_times(runs: pd.DataFrame, clock: str | None = None) -> pd.DataFrame:
    """For each run its `seconds`, the `limit` on the same clock, and whether that `is_cpu`.

    By default, a run with a CPU limit is timed in CPU seconds, and any other on the wall clock.
    An imported run has only the time that its table states.
    """
    if clock not in (None, *CLOCKS):
        raise InputError(unknown_name("kind of time", str(clock), CLOCKS))
    is_cpu = runs["cpu_seconds"].notna() & (clock != "wall")
    if clock is None:
        is_cpu &= runs["cpu_limit"].notna()
    cpu_limit = runs["cpu_limit"].fillna(runs["time_limit"] * runs["threads"].fillna(1))
    return pd.DataFrame(
        {
            "seconds": runs["cpu_seconds"].where(is_cpu, runs["wall_seconds"]),
            "limit": cpu_limit.where(is_cpu, runs["time_limit"]),
            "is_cpu": is_cpu,
        }
    )
