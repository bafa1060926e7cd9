"""The commands `list`, `show` and `fetch`."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from benchkit.analysis.indicators import indicators
from benchkit.api.arguments import Echo
from benchkit.api.results import Row
from benchkit.claims.bounds import BestKnown as BestKnown
from benchkit.claims.values import sides
from benchkit.library.access import fetch_set, sets_in
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.entry import Entry
from benchkit.library.facts import instance_facts
from benchkit.library.facts import set_rows as set_rows
from benchkit.library.filters import filtered
from benchkit.library.selection import Selector, select, select_one
from benchkit.library.store import hosts
from benchkit.library.variants import under_variant
from benchkit.model.errors import BenchkitError
from benchkit.model.shop import Instance, Shop

if TYPE_CHECKING:
    import pandas as pd


def list_instances(
    *selectors: Selector,
    where: Iterable[str] = (),
    reference: str | None = None,
    features: Iterable[str] = (),
    status: str | None = None,
    format: str | None = None,
) -> "pd.DataFrame":
    """List instances with their sizes, factors and bounds, as `benchkit list` does.

    Args:
        *selectors: Ids, prefixes of ids, globs, files or folders.
        where: Keep only instances that meet these conditions, such as `"n<=50"` or `"RS=0.2"`.
        reference: Use only this table of bounds, or only the bounds up to this date.
        features: Keep only instances that have all of these features.
        status: `"open"`, or `"closed"` for instances that are solved or infeasible.
        format: The format of the instance files, if it cannot be detected.

    Returns:
        One row per instance. The columns are the keys of `list --json`.

    Raises:
        InputError: If a selector matches nothing, or a condition cannot be read.

    Example:
        >>> benchkit.list_instances("taillard/flowshop/ta00[12]")["upper_bound"].tolist()
        [1278, 1359]
    """
    import pandas as pd

    found = instance_rows(
        selectors, format, reference, where=where, features=features, status=status
    )
    return pd.DataFrame([row for row, _ in found])


def instance_rows(
    selectors: Iterable[Selector], format: str | None, reference: str | None, **filters: Any
) -> Iterator[tuple[Row, BestKnown]]:
    """Yield the rows of `list_instances` with their bounds, without importing pandas."""
    entries = filtered(select(selectors, format), reference=reference, **filters)
    for entry, known in zip(entries, best_known_of(entries, reference), strict=True):
        yield instance_facts(entry, known) | {"features": entry.summary.features}, known


def list_sets() -> "pd.DataFrame":
    """List the sets of the library and of added collections, as a bare `benchkit list` does.

    Returns:
        One row per set, with its `id`, `description`, `instances`, `citation` and `terms`. The
        column `available` says whether it is built in, stored, added or must be downloaded.

    Example:
        >>> int(benchkit.list_sets().set_index("id").loc["psplib/j30", "instances"])
        480
    """
    import pandas as pd

    return pd.DataFrame(set_rows())


def show(
    instance: Selector,
    *,
    reference: str | None = None,
    format: str | None = None,
    variant: str | None = None,
    echo: Echo = None,
) -> Row:
    """Describe an instance: its size, features, indicators, bounds and citation.

    Args:
        instance: An id or a file.
        reference: Use only this table of bounds, or only the bounds up to this date.
        format: The format of the instance files, if it cannot be detected.
        variant: Apply this variant to the instances. See `benchkit.variant` for the names.
        echo: A function such as `print`, which receives the text that the command prints.

    Returns:
        What `benchkit show --json` prints: the instance's row of `list_instances`, and its `size`,
        `indicators`, `bounds`, `contradictions`, `citation`, `terms` and `metadata`.

    Raises:
        InputError: If the instance or the reference is unknown.

    Example:
        >>> benchkit.show("taillard/flowshop/ta001")["size"]
        {'jobs': 20, 'machines': 5, 'operations': 100}
    """
    (entry,) = under_variant([select_one(instance, format)], variant)
    (known,) = best_known_of([entry], reference)
    loaded = entry.load()
    original = entry.original
    home = original.home if original else None
    facts: dict[str, Any] = instance_facts(entry, known) | {
        "id": (original or entry).id,
        "size": _size(loaded),
        "features": entry.summary.features,
        "indicators": {name: round(value, 6) for name, value in indicators(loaded).items()},
        "bounds": known.records_json(),
        "contradictions": list(map(str, known.contradictions)),
        "citation": home and home.citation,
        "terms": home and home.terms,
        "metadata": loaded.metadata,
    }
    if echo:
        for line in _lines(facts, entry, known):
            echo(line)
    return facts


def _lines(facts: Row, entry: Entry, known: BestKnown) -> Iterator[str]:
    lines = {key: facts[key] for key in ("id", "digest", "size", "features", "factors")}
    lines["indicators"] = {name: f"{value:.3g}" for name, value in facts["indicators"].items()}
    lines |= {"computed": entry.summary.lower_bounds, **_bound_lines(known)}
    lines |= {key: facts[key] for key in ("citation", "terms")}
    for key, value in lines.items():
        if isinstance(value, dict):
            value = [f"{name} {figure}" for name, figure in value.items()]
        if value:
            text = ", ".join(value) if isinstance(value, list) else str(value)
            yield f"{key:<15}{text.removeprefix('lower bound ').removeprefix('upper bound ')}"


def _bound_lines(known: BestKnown) -> dict[str, Any]:
    refuted = set(known.refuted)
    return {
        "status": known.described(known.infeasible) if known.infeasible else known.status,
        f"{sides(known.sense)[1]} bound": known.limit and known.described(known.limit),
        "best known": known.described(known.best) if known.best else "none",
        "note": _meaning_of_beating(known),
        "best schedule": None if known.certified else known.certificate,
        "refuted": "; ".join(map(known.described, known.refuted)),
        "contradictions": [
            str(clash) for clash in known.contradictions if not refuted & {clash.lower, clash.upper}
        ],
    }


def _meaning_of_beating(known: BestKnown) -> str:
    if not known.caveat or known.status != "open":
        return ""
    return f"beating this is not a record: it only means being better than {known.caveat}"


def _size(instance: Instance) -> dict[str, int]:
    parts = ["activities", "modes", "lags", "renewables", "nonrenewables", "storages", "jobs"]
    if isinstance(instance, Shop):
        parts = ["jobs", "machines", "operations"]
    size = {part: count for part in parts if (count := len(getattr(instance, part)))}
    if isinstance(instance, Shop) and instance.factories > 1:
        size["factories"] = instance.factories
    if not isinstance(instance, Shop) and instance.skills is not None:
        size |= {"skills": len(instance.skills.names), "workers": len(instance.skills.workers)}
    return size


def fetch(
    *selectors: str,
    mirror: str | None = None,
    refresh: bool = False,
    on_error: Callable[[BenchkitError], object] | None = None,
    echo: Echo = None,
) -> None:
    """Download sets with their bounds and schedules, verify them, and store them.

    Loading an instance also fetches its set, so you need this only to prepare for work without a
    network. After a failure, the next call continues from what has already arrived.

    Args:
        *selectors: Ids, prefixes of ids or globs, such as `"psplib/j30"`.
        mirror: A folder or URL to use instead of the internet. The default is `BENCHKIT_MIRROR`.
        refresh: Download the bounds and schedules again, even if they are stored.
        on_error: If given, it receives the error of a set that fails, and the other sets are still
            fetched. By default the error is raised.
        echo: A function such as `print`, which receives the text that the command prints.

    Raises:
        BenchkitError: If no source has a set. The message says what went wrong with each source.
        InputError: If a selector matches nothing, or is a local file.

    Example:
        >>> benchkit.fetch("taillard/openshop", echo=print)
        taillard/openshop: 60 instances, built in
    """
    hosts.forget_failures()
    for home in sets_in(selectors):
        try:
            fetch_set(home, mirror, refresh)
        except BenchkitError as error:
            if on_error is None:
                raise
            on_error(error)
            continue
        if echo:
            state = "built in" if home.is_embedded and not home.pack else "stored"
            echo(f"{home.id}: {len(home.pins)} instances, {state}")
