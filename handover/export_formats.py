"""The table of export formats. The exports page, its routes, the API, `export_project` and `convert` all read it.

`convert` starts without Django's models, so a row gives its roles and its writer by name. They are imported when used.
"""

import re
from collections.abc import Set
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING

from django.utils.translation import gettext, gettext_lazy as _

from handover.exchange.core.dataset import Dataset
from handover.exchange.core.facilities import single_facility, split_by_facility
from handover.exchange.ifc.options import VIEWS, choose_schema
from portal.errors import Refused

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

    from portal.tenancy.roles import Roles


class _RolesField:
    """Takes a set of roles, or the name of a set in `portal.tenancy.roles`, and always gives back the set."""

    def __init__(self, default: str = "") -> None:
        self.default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __set__(self, row: object, value: str | Set[str]) -> None:
        vars(row)[self.name] = value

    def __get__(self, row: object, owner: type) -> "Roles":
        if row is None:
            # `dataclass` asks the class for the field's default.
            if not self.default:
                raise AttributeError(self.name)
            return self.default  # type: ignore[return-value]
        from portal.tenancy import roles

        value = vars(row)[self.name]
        return getattr(roles, value) if isinstance(value, str) else frozenset(map(roles.Role, value))


class Scope(Enum):
    """How much of a project one file holds."""

    ONE_FACILITY = auto()
    ONE_OR_ALL_FACILITIES = auto()
    WHOLE_PROJECT = auto()
    REGISTER = auto()


@dataclass(frozen=True)
class ExportFormat:
    """An export format's file suffix, and the roles that may build and download it."""

    suffix: str
    builders: _RolesField = _RolesField()
    readers: _RolesField = _RolesField(default="READERS")


@dataclass(frozen=True, kw_only=True)
class FormatRow(ExportFormat):
    """Everything that the portal knows about one export format. It needs at least one of the two writers."""

    name: str
    label: "StrOrPromise"
    description: "StrOrPromise"
    # mypy loses the type of an inherited descriptor field, so these two are repeated.
    builders: _RolesField = _RolesField()
    readers: _RolesField = _RolesField(default="READERS")
    dataset_writer: str = ""
    """The path of a function like those in `handover.exchange.write`. `convert` offers every format that has one."""
    project_writer: str = ""
    """The path of a function that reads the database itself, like those in `handover.services.closeout.writers`.

    If a row has both writers, a project is exported with this one.
    """
    scope: Scope = Scope.ONE_OR_ALL_FACILITIES
    noun: "StrOrPromise" = ""
    """What to call the file in “… holds one facility”, if not the label."""
    schemas: tuple[str, ...] = ()
    """The schemas to choose from, in capitals."""
    needs_system: bool = False
    is_on_exports_page: bool = True

    def __post_init__(self) -> None:
        if not (self.dataset_writer or self.project_writer):
            raise ValueError(f"The export format “{self.name}” needs a dataset_writer or a project_writer.")
        # The name is stored in `Export.format`, and is part of a route's path and name.
        if not re.fullmatch(r"[a-z][a-z0-9-]{0,19}", self.name):
            raise ValueError(f"“{self.name}” must be a lowercase letter, then up to 19 letters, digits or hyphens.")

    def check_schema(self, schema: str) -> str:
        """Check that the format has the schema, and return its standard name. Empty means the writer's default."""
        return choose_schema(self.name, schema, self.schemas)

    def records_in_scope(self, project: Dataset, facility_name: str) -> Dataset:
        """The part of a project that the dataset writer is given."""
        if self.scope is Scope.ONE_FACILITY:
            return single_facility(split_by_facility(project, facility_name), str(self.noun or self.label))
        if self.scope is Scope.ONE_OR_ALL_FACILITIES and facility_name:
            return split_by_facility(project, facility_name)[0]
        return project


def _by_name(*rows: FormatRow) -> dict[str, FormatRow]:
    table: dict[str, FormatRow] = {}
    for row in rows:
        if table.setdefault(row.name, row) is not row:
            raise ValueError(f"Two export formats are named “{row.name}”.")
    return table


FORMATS = _by_name(
    FormatRow(
        name="package",
        label=_("Draft package"),
        description=_("What a package would hold today. It is not numbered or issued."),
        suffix=".zip",
        builders=frozenset({"admin", "representative"}),
        project_writer="handover.services.closeout.writers.export_package",
    ),
    FormatRow(
        name="cobie",
        label=_("COBie workbook"),
        description=_("All the data as COBie 2.4, for a maintenance system or a checker."),
        suffix=".xlsx",
        builders="READERS",
        dataset_writer="handover.exchange.write.export_cobie",
        scope=Scope.ONE_FACILITY,
        noun=_("A COBie workbook"),
    ),
    FormatRow(
        name="cobie2007",
        label=_("2007 workbook"),
        description=_("The 2007 pilot's 29 sheets. Each one also holds the rows of all earlier ones."),
        suffix=".xlsx",
        builders="EDITORS",
        dataset_writer="handover.exchange.write.export_pilot",
        project_writer="handover.services.closeout.writers.export_pilot_with_history",
        scope=Scope.WHOLE_PROJECT,
    ),
    FormatRow(
        name="cobie2007-current",
        label=_("2007 workbook of current rows"),
        description=_("The same sheets with only today's rows. Later workbooks do not include them."),
        suffix=".xlsx",
        builders="READERS",
        project_writer="handover.services.closeout.writers.export_pilot_current",
    ),
    FormatRow(
        name="ifc2x3",
        label=_("IFC2X3 FM handover"),
        description=_("Rooms, assets, systems and properties, in the Basic FM HandOver view."),
        suffix=".ifc",
        builders="READERS",
        dataset_writer="handover.exchange.write.export_ifc",
        scope=Scope.ONE_FACILITY,
        noun=_("An IFC export"),
        schemas=VIEWS["ifc2x3"],
    ),
    FormatRow(
        name="ifc4",
        label=_("IFC4 COBie view"),
        description=_("Contacts, rooms, assets, documents, jobs and issues."),
        suffix=".ifc",
        builders="READERS",
        dataset_writer="handover.exchange.write.export_ifc",
        scope=Scope.ONE_FACILITY,
        noun=_("An IFC export"),
        schemas=VIEWS["ifc4"],
    ),
    FormatRow(
        name="ifc-setup",
        label=_("Seed model"),
        description=_("A starter model for each discipline: site, georeference, storeys, grids and alignments."),
        suffix=".ifc",
        builders="READERS",
        dataset_writer="handover.exchange.write.export_ifc",
        scope=Scope.ONE_FACILITY,
        noun=_("An IFC export"),
        schemas=VIEWS["ifc-setup"],
    ),
    FormatRow(
        name="report",
        label=_("Handover report"),
        description=_("The facility, its assets, rooms, warranties, jobs, documents and gaps, as a PDF."),
        suffix=".pdf",
        builders="READERS",
        project_writer="handover.services.closeout.writers.export_report",
    ),
    FormatRow(
        name="inventory",
        label=_("Property inventory"),
        description=_("Fixed and moveable assets by count and replacement cost, and areas by function."),
        suffix=".pdf",
        builders="READERS",
        project_writer="handover.services.closeout.writers.export_inventory",
    ),
    FormatRow(
        name="binder",
        label=_("O&M binder"),
        description=_("One system's assets, warranties, spares and jobs, with the manufacturers' PDFs."),
        suffix=".pdf",
        builders="READERS",
        project_writer="handover.services.closeout.writers.export_binder",
        needs_system=True,
    ),
    FormatRow(
        name="register",
        label=_("Register as a workbook"),
        description=_("The submittal register, as a log that can be imported again."),
        suffix=".xlsx",
        builders="TEAM",
        readers="TEAM",
        dataset_writer="handover.exchange.write.export_register",
        scope=Scope.REGISTER,
        is_on_exports_page=False,
    ),
    FormatRow(
        name="specsintact",
        label=_("Register for SpecsIntact"),
        description=_("The submittal register, in SpecsIntact's exchange format."),
        suffix=".csv",
        builders="TEAM",
        readers="TEAM",
        dataset_writer="handover.exchange.write.export_specsintact",
        scope=Scope.REGISTER,
        is_on_exports_page=False,
    ),
    FormatRow(
        name="register-pdf",
        label=_("Printable register"),
        description=_("The submittal register, as a PDF."),
        suffix=".pdf",
        builders="TEAM",
        readers="TEAM",
        project_writer="handover.services.closeout.writers.export_printed_register",
        scope=Scope.REGISTER,
        is_on_exports_page=False,
    ),
)


def format_named(name: str) -> FormatRow:
    if name not in FORMATS:
        message = gettext("There is no format “{name}”. Choose from: {names}.")
        raise Refused(message.format(name=name, names=", ".join(FORMATS)))
    return FORMATS[name]


def format_choices() -> list[tuple[str, "StrOrPromise"]]:
    """The choices of `Export.format`. Migrations refer to this function, so a new format needs no migration."""
    return [(row.name, row.label) for row in FORMATS.values()]


def schema_help() -> str:
    """The help for the commands' `--schema`."""
    return "; ".join(
        f"for {row.name}: {', '.join(row.schemas[:-1])} or {row.schemas[-1]}"
        for row in FORMATS.values()
        if len(row.schemas) > 1
    )
