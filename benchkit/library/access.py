"""The library from Python."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby

from benchkit.claims.bounds import BestKnown
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.bounds.published import fetch_tables
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates.published import fetch_schedules
from benchkit.library.entry import Entry, ensure_stored
from benchkit.library.selection import Selector, select, select_one
from benchkit.library.store import database
from benchkit.model.errors import InputError
from benchkit.model.project import Project
from benchkit.model.shop import Instance, Shop, renamed


def load(selector: Selector, *, format: str | None = None) -> Instance:
    """The one instance that an id or a file names. A set that is not yet stored is fetched.

    Args:
        selector: An id such as `"psplib/j30/j301_1"`, or the path of a file. `"file#3"` is the
            third instance of a file that holds several.
        format: The format of the file, where it cannot be detected.

    Returns:
        A `Project` or a `Shop`.

    Raises:
        InputError: The selector names no instance or several, or the file cannot be read.
        BenchkitError: The set cannot be fetched.

    Example:
        >>> import benchkit
        >>> shop = benchkit.load("taillard/flowshop/ta001")
        >>> len(shop.jobs), len(shop.machines)
        (20, 5)
    """
    return select_one(selector, format).load()


def load_set(*selectors: Selector, format: str | None = None) -> dict[str, Instance]:
    """Every instance that the selectors name. Sets that are not yet stored are fetched.

    Args:
        selectors: Ids, prefixes of whole segments, globs, files or folders.
        format: The format of the files, where it cannot be detected.

    Returns:
        The instances by id, or by path for files, in the order of the selectors.

    Raises:
        InputError: A selector names nothing, or a file cannot be read.
        BenchkitError: A set cannot be fetched.

    Example:
        >>> import benchkit
        >>> list(benchkit.load_set("taillard/jobshop/ta0[12]"))
        ['taillard/jobshop/ta01', 'taillard/jobshop/ta02']
    """
    loaded: dict[str, Instance] = {}
    for home, group in groupby(select(selectors, format), lambda entry: entry.home):
        entries = list(group)
        stored = {}
        # From about an eighth of a set, one pass over it is quicker than a query an instance.
        if home and "mirror" in home.definition and 8 * len(entries) > len(home.pins):
            ensure_stored(home)
            stored = {instance.name: instance for instance in database.read_instances(home)}
        loaded |= {entry.id: stored.get(entry.name) or entry.load() for entry in entries}
    return loaded


def entry_of(instance: Instance | Selector, format: str | None = None) -> Entry:
    """A handle on an instance that is in memory, or that a selector names."""
    if isinstance(instance, Project | Shop):
        name = instance.name or instance.digest[:12]
        return Entry(name, name, name, instance=instance)
    return select_one(instance, format)


def entries_of(instances: Iterable[Instance]) -> list[Entry]:
    """Instances that share a name are told apart by their digests."""
    distinct = {(instance.name, instance.digest): instance for instance in instances}
    uses = Counter(name for name, _ in distinct)
    return [
        entry_of(instance if uses[name] == 1 else renamed(instance, f"{name}#{digest[:12]}"))
        for (name, digest), instance in distinct.items()
    ]


def best_known(instance: Instance | Selector, *, reference: str | None = None) -> BestKnown:
    """What is known of an instance's optimum, each bound with its source and date.

    Args:
        instance: An instance, an id or a file. The library's own are recognised by digest.
        reference: The name of one table (`benchkit bounds list`), or a date such as `"2015"`
            or `"2015-06-30"` after which nothing counts. `"published"` leaves out certificates
            and added tables. Default: the best of all.

    Returns:
        An object with `lower_bound` and `upper_bound` (None where nothing is known), `status`
        (`"open"`, `"closed"` or `"infeasible"`), the records `lower` and `upper` that give
        them, all `records`, and the `contradictions` among those. `certified_bound` is the value
        of the best checked schedule, `certified` says whether that is the best known, and
        `standing(record)` whether a record is certified, proved, claimed or refuted.

    Raises:
        InputError: The instance or the reference is unknown.

    Example:
        >>> import benchkit
        >>> benchkit.best_known("taillard/flowshop/ta051").upper_bound
        3846
        >>> print(benchkit.best_known("taillard/flowshop/ta051", reference="1999").upper)
        upper bound 3875 (Taillard, headers of his files, 1993)
    """
    return best_known_of([entry_of(instance)], reference)[0]


def sets_in(selectors: Iterable[Selector]) -> list[InstanceSet]:
    """The library's sets that the selectors touch."""
    entries = select(selectors)
    for entry in entries:
        if entry.home is None:
            raise InputError("is a local file; only the library's sets can be fetched", entry.id)
    return list(dict.fromkeys(entry.home for entry in entries if entry.home))


def fetch_set(home: InstanceSet, mirror: str | None = None, refresh: bool = False) -> None:
    """Stores a set, its tables and its published schedules. `refresh` gets the last two anew."""
    from benchkit.library.store.fetching import fetch_instances

    if not home.is_embedded:
        fetch_instances(home.origin, mirror)
    fetch_tables(home, mirror, refresh)
    fetch_schedules(home, mirror, refresh)
