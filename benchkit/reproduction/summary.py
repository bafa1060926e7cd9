"""The manual's page of measured figures, made from the records beside the bundled tables.

python -m benchkit.reproduction.summary > docs/measured.md
"""

from benchkit.report.tables import Table, as_markdown, plain
from benchkit.reproduction.published import Json, PublishedTable, bundled_tables, find_table
from benchkit.reproduction.records import read_record
from benchkit.reproduction.verdicts import CAPPED, NEGATIVE, NOT_COMPARABLE, shown

_HEAD = """# Printed against measured

This page compares the results that papers printed with the results that we measured.
[Published tables](reproduce.md) explains the verdicts.

`python -m benchkit.reproduction.summary > docs/measured.md` generates this page from the files
`NAME.measured.json` in [`reports/`](../reports). Each of these files is the output of
`benchkit reproduce NAME --jobs 1 --record`, and lists the versions of the solvers and libraries.
"""


def summary() -> str:
    """The whole page."""
    return "\n".join([_HEAD, *map(as_markdown, measured_tables())]).replace("\n### ", "\n## ")


def measured_tables() -> list[Table]:
    """An overview, and then each table that has been recorded."""
    tables = [find_table(name) for name in bundled_tables()]
    records = [(table, read_record(table)) for table in tables]
    rows = [[table.name, *_overview(table, record)] for table, record in records]
    overview = Table("Overview", ["Table", "Verdict", "Run"], rows, labels=3)
    return [overview, *(_details(table, record) for table, record in records if record)]


def _overview(table: PublishedTable, record: Json | None) -> list[str]:
    if record is None:
        return ["not recorded", f"It costs {table.cost}."]
    cap = record["cpu_limit"]
    return [record["verdict"], f"All instances, with --cpu-limit {cap:g}" if cap else "In full"]


def _details(table: PublishedTable, record: Json) -> Table:
    rows = []
    remarks: dict[str, None] = {}
    for row, kept in zip(table.rows, record["rows"], strict=True):
        printed = " ".join(filter(None, [row.finding, plain(row.printed)]))
        tolerance = "" if row.finding or row.not_comparable else plain(kept["tolerance"])
        measured = shown(row, kept["measured"])
        if kept["measured"] is not None and kept["instances"] < kept["selected"]:
            measured += f" on {kept['instances']} of {kept['selected']}"
        rows.append([row.label, kept["verdict"], printed, measured, tolerance])
        if kept["verdict"] in NEGATIVE:
            remarks[row.cause or ""] = None
        elif kept["verdict"] == NOT_COMPARABLE:
            remarks[row.not_comparable or row.handicap or CAPPED] = None
    limits = " / ".join(dict.fromkeys(filter(None, (row["limit"] for row in record["rows"]))))
    version = record["versions"]["benchkit-scheduling"]
    method = f"Limits: {limits}. Version {version} on {record['machine']['processor']}."
    # A solver's later version may give other figures than those that were recorded.
    solvers = [f"{name} version {own.split()[0]}" for name, own in record["solvers"].items() if own]
    method += f" Measured with {', '.join(solvers)}." if solvers else ""
    note = " ".join(filter(None, [f"{table.title}.", *remarks, *table.notes, method]))
    header = ["Row", "Verdict", "Printed", "Measured", "Tolerance"]
    return Table(table.name, header, rows, note, labels=2)


if __name__ == "__main__":
    print(summary(), end="")
