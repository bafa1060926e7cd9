"""The command `bounds`: list the tables of bounds, audit them, and add your own."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from benchkit.api.arguments import Echo, File, TableColumns, table_columns
from benchkit.api.results import AddedTable, Row
from benchkit.library.bounds import admission, own_bounds
from benchkit.library.bounds.dates import iso_date
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates import shelf
from benchkit.library.certificates.lines import Credit
from benchkit.library.certificates.published import sources_of
from benchkit.library.names import NameIndex
from benchkit.library.selection import Selector, select
from benchkit.report.tables import counted

__all__ = ["add", "audit", "remove", "tables"]

TABLE_COLUMNS = ("set", "reference", "date", "author", "source")


def tables(*selectors: Selector) -> list[dict[str, str]]:
    """List the tables of bounds and the sources of schedules, as `bounds list` does.

    Args:
        *selectors: The instances. The default is the whole library.

    Returns:
        Rows of `set`, `reference`, `date`, `author` and `source`. For a source of schedules,
        `reference` is empty. For your own tables, the set is `added`.

    Example:
        >>> "taillard-2015" in [t["reference"] for t in benchkit.bounds.tables("taillard/flowshop")]
        True
    """
    homes = dict.fromkeys(entry.home for entry in select(selectors or "*") if entry.home)
    rows = [row for home in homes for row in _rows_of_set(home)]
    for name, table in own_bounds.own_tables().items():
        credit = own_bounds.credit_of_table(name)
        about = ", ".join(filter(None, [credit.source, counted(len(table), "instance")]))
        rows.append(["added", name, credit.date, credit.author, about])
    return [dict(zip(TABLE_COLUMNS, row, strict=True)) for row in rows]


def _rows_of_set(home: InstanceSet) -> Iterator[list[str]]:
    for table in home.definition.get("bounds", ()):
        date = table.get("date", "")
        yield [home.id, table["name"], date, table.get("author", ""), table["source"]]
    for source in sources_of(home):
        about = f"{source['source']}, {counted(source['schedules'], 'schedule')}"
        yield [home.id, "", source.get("date", ""), source["author"], about]
    dates = defaultdict(list)
    files = shelf.all_files(home) if home.pack else shelf.own_files(home)
    for lines in shelf.lines_in(files).values():
        for credit in (line.credit for line in lines):
            dates[credit.author, credit.source or credit.solver].append(credit.date)
    for (author, origin), own in sorted(dates.items()):
        about = ", ".join(filter(None, [origin, counted(len(own), "certificate")]))
        yield [home.id, "", max(own), author, about]


def audit(
    selector: Selector,
    *more: Selector,
    table: File | None = None,
    columns: TableColumns = None,
    echo: Echo = None,
) -> list[Row]:
    """Find bounds that contradict each other or a bound that benchkit computes.

    Args:
        selector: The instances.
        *more: Further selectors.
        table: Also include this table, without storing it. It is read as by `add`.
        columns: The headings of that table by role, as for `add`.
        echo: A function such as `print`, which receives the text that the command prints.

    Returns:
        The `id` and the `contradictions` of each instance that has any.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("wrong.csv").write_text("instance,upper_bound\\nta001,1200\\n")
        >>> benchkit.bounds.audit("taillard/flowshop/ta001", table="wrong.csv")[0]["id"]
        'taillard/flowshop/ta001'
    """
    entries, roles = select([selector, *more]), table_columns(columns)
    extra = None
    if table:
        extra = own_bounds.read_own_table(Path(table), NameIndex(entries), columns=roles)
    # Single published runs count here, even for sets where they normally do not.
    known = zip(entries, best_known_of(entries, extra=extra, all_runs=True), strict=True)
    found = {entry.id: best.contradictions for entry, best in known if best.contradictions}
    if echo:
        for name, own in found.items():
            echo(f"{name}: {'; '.join(map(str, own))}")
        echo(f"{len(found)} of {len(entries)} instances have contradictory bounds")
    return [{"id": name, "contradictions": list(map(asdict, own))} for name, own in found.items()]


def add(
    file: File,
    *sets: Selector,
    name: str | None = None,
    author: str = "",
    source: str = "",
    date: str = "",
    replace: bool = False,
    columns: TableColumns = None,
) -> AddedTable:
    """Add your own table to the local bounds. A refuted value is left out, with a warning.

    Args:
        file: CSV or `.xlsx` with the columns `instance`, `lower_bound` and `upper_bound`; or a
            table as PSPLIB, Ghent or ScheduleOpt publishes it.
        *sets: The instances among which short names are looked up. The default is all.
        name: The name to use with `reference`. The default is the file's name.
        author: Who made the table.
        source: The source of the rows that do not give one.
        date: The date of the rows that do not give one.
        replace: Replace a table of the same name.
        columns: The heading or number (from 1) of a column by its role, if benchkit does not
            recognise the heading: `{"upper_bound": "Best"}`.

    Returns:
        The table's `name`, the number of `instances` that it has bounds for, and under `refuted`
        the `instance` and the `reason` of each value that was left out.

    Raises:
        InputError: If a row cannot be read, or the name is in use. Nothing is stored then.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("ours.csv").write_text("instance,upper_bound\\nta001,1286\\n")
        >>> benchkit.bounds.add("ours.csv", "taillard/flowshop")
        {'name': 'ours', 'instances': 1, 'refuted': []}
        >>> benchkit.bounds.remove("ours")
    """
    path = Path(file)
    entries = select(sets or "*")
    credit = Credit(date=iso_date(date), author=author, source=source or path.name)
    roles = table_columns(columns)
    table = own_bounds.read_own_table(path, NameIndex(entries), str(credit), date, roles)
    name = own_bounds.table_name(name or path.stem)
    table, refuted = admission.sift_table(table, entries, without=name)
    own_bounds.add_table(name, table, replace, credit)
    admission.warn_of(refuted, str(path))
    return {"name": name, "instances": len(table), "refuted": [one._asdict() for one in refuted]}


def remove(name: str) -> None:
    """Remove a table that you added.

    Args:
        name: The name that `add` returned.
    """
    own_bounds.remove_table(name)
