"""A handle on one instance, in the library or in a file, that loads it only when asked."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from benchkit.library.catalog.embedded import as_pinned, embedded_instance
from benchkit.library.catalog.instance_sets import PIN_LENGTH, Factors, InstanceSet, recognise
from benchkit.library.store import database
from benchkit.library.store.summary import Summary, summarise
from benchkit.model.shop import Instance
from benchkit.model.variants import variant


def ensure_stored(entry: InstanceSet) -> None:
    """Fetches a set that the store lacks."""
    if not entry.is_embedded and not database.is_stored(entry.origin):
        from benchkit.library.store.fetching import fetch_instances  # requests is slow to import

        fetch_instances(entry.origin)


@dataclass(frozen=True, eq=False)
class Entry:
    """`id` is the library's id or the file's path; `file` is the name it was published under."""

    id: str
    name: str
    file: str
    home: InstanceSet | None = None
    instance: Instance | None = field(default=None, repr=False)

    @classmethod
    def of(cls, home: InstanceSet, name: str) -> "Entry":
        """The library's instance of this name."""
        return cls(f"{home.id}/{name}", name, home.pins[name].file.rpartition("/")[2], home)

    def load(self) -> Instance:
        """The instance. Its set is fetched if the store lacks it."""
        if self.instance is not None:
            return self.instance
        home, name = self._place
        if home.origin is not home:
            base = Entry.of(home.origin, name).load()
            return as_pinned(home, variant(base, home.definition["variant"]))
        if home.is_embedded:
            return embedded_instance(home, name)
        ensure_stored(home)
        for instance in database.read_instances(home, name):
            if instance.digest.startswith(home.pins[name].digest):
                return instance
        raise database.DamagedStore(home, f"{name} is missing")

    @property
    def _place(self) -> tuple[InstanceSet, str]:
        if self.home is None:
            raise LookupError(f"{self.id} is not in the library")
        return self.home, self.name

    @property
    def set_id(self) -> str:
        """The library's set, or the folder of the file."""
        return (self.original or self).id.rpartition("/")[0] or "."

    @property
    def short_digest(self) -> str:
        """The start of the digest, under which bounds are kept. It needs no fetch."""
        return self.home.pins[self.name].digest if self.home else self.load().digest[:PIN_LENGTH]

    @cached_property
    def original(self) -> "Entry | None":
        """The library's own entry for this problem, under whatever name it came."""
        if self.home is not None:
            return self
        found = recognise(self.load().digest)
        return found and Entry.of(*found)

    @cached_property
    def summary(self) -> Summary:
        """Size, features and computed bounds, from the store where it has them."""
        if self.home is None or self.home.is_embedded or self.home.origin is not self.home:
            return summarise(self.load())
        return _stored_summaries(self.home, database.path_of(self.home))[self.name]

    @cached_property
    def factors(self) -> Factors:
        """The instance's levels in the design of its set or family."""
        if self.original is not None:
            home, name = self.original._place
            return home.origin.factors(name)
        stated = self.load().metadata.get("factors")
        if not isinstance(stated, dict):
            return {}
        return {key: value for key, value in stated.items() if isinstance(value, int | float | str)}


@lru_cache(maxsize=128)
def _stored_summaries(home: InstanceSet, path: object) -> dict[str, Summary]:
    """`path` keeps the stores of different homes apart."""
    ensure_stored(home)
    summaries = database.read_summaries(home)
    if summaries.keys() != home.pins.keys():
        raise database.DamagedStore(home, "instances are missing")
    return summaries
