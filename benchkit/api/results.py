"""The types of the results that are plain dicts. They have the keys that `--json` prints."""

from typing import Any, NotRequired, TypedDict

Row = dict[str, Any]


class CheckResult(TypedDict):
    """The result of `check_file`. `audit` names the file's false claims, if it makes any."""

    instance: str
    digest: str
    feasible: bool
    objective: float | None
    terms: list[float]
    violations: list[Row]
    claimed: float | None
    audit: str | None
    reading: str


class ValidationResult(TypedDict):
    """The result of `validate`. `worse`, `equal` and `better` compare with the best known value."""

    feasible: int
    rejected: int
    false_claims: int
    worse: int
    equal: int
    better: int
    first: int
    records: int
    missing: list[str]
    unknown: list[str]
    doubled: list[str]
    ignored: list[str]
    schedules: list[Row]
    claims: list[Row]
    table: Row | None


class SimulationResult(TypedDict, total=False):
    """The result of `simulate`.

    For a run folder, `instances` and `solvers` replace the keys from `planned_makespan` to
    `reading`. Only a schedule that was read from a file has a `reading`.
    """

    policy: str
    replications: int
    seed: int
    distributions: list[str]
    planned_makespan: int
    expected_makespan: float
    confidence_interval: list[float]
    standard_deviation: float
    quantiles: dict[str, float]
    on_time: float
    baseline_holds: float
    baseline_holds_interval: list[float]
    reading: str
    instances: int
    solvers: list[Row]


class ReproductionResult(TypedDict):
    """The result of `reproduce`. Each row has a `printed` and a `measured` value."""

    name: str
    title: str
    citation: str
    verdict: str
    quick: bool
    audited: int
    rows: list[Row]


class TuningResult(TypedDict):
    """The result of `tune`, which is also stored as `tuning.json`."""

    format_version: int
    solver: str
    best: dict[str, Any]
    seed: int
    train: list[str]
    test: list[str]
    trials: list[Row]


class CertificateAudit(TypedDict):
    """The result of checking certificates. The last keys depend on the function that was called."""

    passed: bool
    schedules: int
    proofs: int
    failed: int
    faults: list[Row]
    held: NotRequired[list[Row]]
    tables: NotRequired[list[str]]
    added_schedules: NotRequired[int]
    added_proofs: NotRequired[int]
    folder: NotRequired[str]


class CampaignResult(TypedDict):
    """The result of `certificate.campaign`. `left` counts the instances that still need work."""

    added_schedules: int
    added_proofs: int
    folder: str
    tries: int
    left: int


class Contribution(TypedDict):
    """The result of `certificate.contribute`: the file that was written, or why none was."""

    file: str | None
    refusal: str | None


class AddedTable(TypedDict):
    """The result of `bounds.add`. `refuted` lists the values that were left out, with reasons."""

    name: str
    instances: int
    refuted: list[dict[str, str]]
