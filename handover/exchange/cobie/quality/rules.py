"""The rules of the US standard's reference checker, under that checker's names."""

from dataclasses import dataclass
from functools import cache

from handover.exchange.cobie.columns import SHEETS, CobieColumn, Sheet, ValueForm

STAGES = ("design", "construction")
UNCHECKED_SHEETS = ("Impact", "Coordinate", "Issue")
"""The reference checker skips these sheets. We apply the common rules to them, and report only warnings."""


@dataclass(frozen=True)
class QualityRule:
    name: str
    sheet: str
    column: str
    test: str
    target: tuple[str, ...] = ()
    """A key's columns, or the sheet referred to. If it is empty, each row names that sheet itself."""


# Columns that must have a value. Any other column may be n/a, but not empty.
_REQUIRED = {
    "Contact": "Category Company Phone",
    "Facility": "ProjectName SiteName LinearUnits AreaUnits VolumeUnits CurrencyUnit AreaMeasurement",
    "Space": "FloorName Description",
    "Zone": "SpaceNames",
    "Type": "AssetType",
    "Component": "TypeName Space Description",
    "System": "ComponentNames",
    "Assembly": "SheetName ParentName ChildNames AssemblyType",
    "Connection": "ConnectionType SheetName RowName1 RowName2 PortName1 PortName2",
    "Spare": "TypeName Suppliers",
    "Job": "Status TypeName",
    "Document": "Stage SheetName RowName",
}
_REQUIRED_AT_CONSTRUCTION = {
    "Type": "Manufacturer ModelNumber WarrantyGuarantorParts WarrantyGuarantorLabor WarrantyDurationUnit DurationUnit",
    "Component": "InstallationDate WarrantyStartDate",
    "Document": "Directory File",
}
_UNCHECKED_COLUMNS = (
    "Facility.ProjectDescription",
    "Facility.SiteDescription",
    "Facility.Phase",
    "Floor.Description",
    "Type.Description",
    "Attribute.SheetName",
)
_KEYS = {
    "Zone": "Category SpaceNames",
    "System": "Category ComponentNames",
    "Spare": "TypeName",
    "Job": "TypeName TaskNumber",
    "Document": "Stage SheetName RowName",
    "Attribute": "Category SheetName RowName",
    "Impact": "ImpactType ImpactStage SheetName RowName",
    "Coordinate": "Category SheetName RowName",
    "Issue": "SheetName1 RowName1 SheetName2 RowName2",
}
_NEEDED_SHEETS = ("Contact", "Floor", "Space", "Type", "Component")
_COMMON = {
    "ExtSystem": "ExternalSystem.NotEmpty",
    "ExtObject": "External.ObjectNotEmpty",
    "ExtIdentifier": "ExternalIdentifier.NotEmpty",
}
_SHEET_OF = {sheet.kind: sheet.name for sheet in SHEETS}
# Rules whose name in the reference checker is not `Sheet.Column.Test`.
_IRREGULAR_NAMES = {
    "Facility.CurrencyUnit.NotNull": "Facility.Currency.NotNull",
    "Facility.ExternalProjectIdentifier.NotEmpty": "Facility.ProjectIdentifier.NotEmpty",
    "Facility.ExternalFacilityObject.NotEmpty": "FacilityExternalFacilityObjectNotEmpty",
    "Type.Name.HasComponent": "Type.Component.AComponentForEachType",
    "Type.WarrantyDurationParts.ZeroOrGreaterOrNA": "Type.WarrantyDurationParts.validNumberZeroOrGreaterOrNA",
    "Assembly.SheetName.OneOf": "Assembly.SheetName.CrossReference",
    "Assembly.ParentName.CrossReference": "Assembly.ParentName.Reference",
    "Connection.SheetName.OneOf": "Connection.SheetName.CrossReference",
    "Document.RowName.CrossReference": "Document.SheetNameRowName.Reference",
    "Attribute.RowName.CrossReference": "Attribute.SheetNameRowName.CrossReference",
}


@cache
def rules_for_stage(stage: str) -> tuple[QualityRule, ...]:
    rules = [
        QualityRule(f"{sheet}s.AtLeastOneRowPresent", sheet, "", "AtLeastOneRowPresent") for sheet in _NEEDED_SHEETS
    ]
    rules.append(QualityRule("Facilites.OneAndOnlyOneFacilityFound", "Facility", "", "OneAndOnlyOneRow"))
    for sheet in SHEETS:
        for column in sheet.columns:
            for test, target in _tests(sheet, column, stage):
                rules.append(
                    QualityRule(
                        _rule_name(sheet.name, column.header, test, stage), sheet.name, column.header, test, target
                    )
                )
    return tuple(rules)


def _tests(sheet: Sheet, column: CobieColumn, stage: str) -> list[tuple[str, tuple[str, ...]]]:
    name, header = sheet.name, column.header
    target = (_SHEET_OF[column.target],) if column.target else ()
    if column is sheet.columns[0]:
        more = {"Contact": [("Format", ())], "Type": [("HasComponent", ())]}.get(name, [])
        return [("NotNull", ()), ("Unique", (header, *_KEYS.get(name, "").split())), *more]
    if header in ("CreatedBy", "CreatedOn"):
        return [("NotNull", ()), ("CrossReference", target) if target else ("ValidDateTime", ())]
    if name in UNCHECKED_SHEETS:
        if column.form is ValueForm.NUMBER:
            return [("ValidNumberOrNA", ())]
        if column.form is ValueForm.REFERENCE:
            return [("CrossReferenceRowOrNA" if column.via else "CrossReferenceOrNA", target)]
        return []
    if f"{name}.{header}" in _UNCHECKED_COLUMNS:
        return []
    if column.form is ValueForm.NUMBER and name != "Job":
        return [("ValidNumberOrNA" if header == "Elevation" else "ZeroOrGreaterOrNA", ())]
    required = _REQUIRED.get(name, "").split()
    if stage == "construction":
        required += _REQUIRED_AT_CONSTRUCTION.get(name, "").split()
    is_required = header in required or header == "Category"
    presence: tuple[str, tuple[str, ...]] = ("NotNull" if is_required else "NotEmpty", ())
    special: dict[str, list[tuple[str, tuple[str, ...]]]] = {
        "Component.Space": [presence, ("CrossReferenceSpace", target)],
        "Job.TypeName": [presence, ("CrossReference", target)],
        "Job.ResourceNames": [presence, ("CrossReferenceListOrNA", target)],
        "Connection.RealizingElement": [presence, ("CrossReferenceRowOrNA", ())],
        "Attribute.RowName": [("CrossReferenceRow", ())],
        **{f"{each}.SheetName": [presence, ("OneOf", ())] for each in ("Assembly", "Connection")},
    }
    if tests := special.get(f"{name}.{header}"):
        return tests
    if column.form is ValueForm.LIST:
        return [presence, ("CrossReferenceList", target)]
    if column.form is ValueForm.REFERENCE:
        return (
            [presence, ("CrossReferenceRow" if column.via else "CrossReference", target)]
            if is_required
            else [("CrossReferenceOrNA", target)]
        )
    return [presence]


def _rule_name(sheet: str, header: str, test: str, stage: str) -> str:
    if sheet != "Contact" and header in _COMMON:
        return f"Common.{_COMMON[header]}"
    if test == "Unique" and sheet in _KEYS:
        return f"{sheet}.PrimaryKey.Unique"
    if (header, stage) == ("NominalHeight", "construction"):
        return "Type.NominalHeight.ZeroOrGreater"
    is_common = header in ("CreatedBy", "CreatedOn", "Category") or (header, test) == ("Description", "NotEmpty")
    is_common |= header == "Name" and sheet not in _KEYS and test != "HasComponent"
    word = "Valid" if test == "ValidDateTime" else test
    if test.startswith("CrossReference") and (sheet, test) != ("Type", "CrossReferenceOrNA"):
        word = "CrossReference"
    name = f"{'Common' if is_common and sheet not in ('Contact', *UNCHECKED_SHEETS) else sheet}.{header}.{word}"
    return _IRREGULAR_NAMES.get(name, name)
