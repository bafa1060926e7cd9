"""The public API: every name here is `benchkit.NAME`, and stays for good."""

from benchkit.analysis.indicators import indicators
from benchkit.analysis.windows import start_arcs, time_windows
from benchkit.api import bounds, certificate, collection, solvers
from benchkit.api.best import best_schedule
from benchkit.api.check import check_file, write_gantt, write_schedule
from benchkit.api.convert import convert, instance_from_json, instance_to_json, write_instance
from benchkit.api.generate import generate, write_family
from benchkit.api.instances import fetch, list_instances, list_sets, show
from benchkit.api.report import Comparison, cite, compare, write_site
from benchkit.api.reproduce import reproduce
from benchkit.api.results import (
    AddedTable,
    CampaignResult,
    CertificateAudit,
    CheckResult,
    Contribution,
    ReproductionResult,
    SimulationResult,
    TuningResult,
    ValidationResult,
)
from benchkit.api.run import run
from benchkit.api.simulate import simulate
from benchkit.api.tune import tune
from benchkit.api.validate import validate
from benchkit.check.checker import check_schedule
from benchkit.check.verdict import Verdict, Violation
from benchkit.claims.bounds import BestKnown, Bound
from benchkit.formats.models.from_pyjobshop import from_pyjobshop
from benchkit.formats.models.to_pyjobshop import to_pyjobshop
from benchkit.formats.schedules.reading import read_schedule
from benchkit.library.access import best_known, load, load_set
from benchkit.model.errors import BenchkitError, InputError
from benchkit.model.parts.calendar import Calendar
from benchkit.model.parts.distributions import Distribution
from benchkit.model.parts.items import Activities, Jobs, Members
from benchkit.model.parts.labour import Skills, WorkContents
from benchkit.model.parts.lags import END, START, Lags
from benchkit.model.parts.modes import Demands, Modes, StockChanges
from benchkit.model.parts.objective import Term
from benchkit.model.parts.resources import Changeovers, NonRenewable, Renewable, Storage
from benchkit.model.parts.shop_constraints import Downtime, OperationLags, Setups
from benchkit.model.parts.shop_parts import Operations, Options
from benchkit.model.project import Project
from benchkit.model.schedule import MachineOrders, Permutation, Schedule, Solution
from benchkit.model.shop import Instance, Shop
from benchkit.model.table import NONE, UNBOUNDED
from benchkit.model.variants import variant
from benchkit.plugins.draws import Draws
from benchkit.plugins.generator import generator, transformation
from benchkit.plugins.numba_cache import guard_numba_cache
from benchkit.plugins.solver import Run, Unsupported, solver
from benchkit.report.notebook import attach_displays

__all__ = [
    "END",
    "NONE",
    "START",
    "UNBOUNDED",
    "Activities",
    "AddedTable",
    "BenchkitError",
    "BestKnown",
    "Bound",
    "Calendar",
    "CampaignResult",
    "CertificateAudit",
    "Changeovers",
    "CheckResult",
    "Comparison",
    "Contribution",
    "Demands",
    "Distribution",
    "Downtime",
    "Draws",
    "InputError",
    "Instance",
    "Jobs",
    "Lags",
    "MachineOrders",
    "Members",
    "Modes",
    "NonRenewable",
    "OperationLags",
    "Operations",
    "Options",
    "Permutation",
    "Project",
    "Renewable",
    "ReproductionResult",
    "Run",
    "Schedule",
    "Setups",
    "Shop",
    "SimulationResult",
    "Skills",
    "Solution",
    "StockChanges",
    "Storage",
    "Term",
    "TuningResult",
    "Unsupported",
    "ValidationResult",
    "Verdict",
    "Violation",
    "WorkContents",
    "best_known",
    "best_schedule",
    "bounds",
    "certificate",
    "check_file",
    "check_schedule",
    "cite",
    "collection",
    "compare",
    "convert",
    "fetch",
    "from_pyjobshop",
    "generate",
    "generator",
    "guard_numba_cache",
    "indicators",
    "instance_from_json",
    "instance_to_json",
    "list_instances",
    "list_sets",
    "load",
    "load_set",
    "read_schedule",
    "reproduce",
    "run",
    "show",
    "simulate",
    "solver",
    "solvers",
    "start_arcs",
    "time_windows",
    "to_pyjobshop",
    "transformation",
    "tune",
    "validate",
    "variant",
    "write_family",
    "write_gantt",
    "write_instance",
    "write_schedule",
    "write_site",
]

attach_displays()
