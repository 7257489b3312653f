"""The pilot's 29 sheets and their headers. `:50` is a maximum length, and `*` stands for the five history columns."""

HISTORY = ("CreatedBy", "CreatedDate", "CreatedTime", "ReplacesID", "Withdrawn")
JOB_SHEETS = ("PM", "Safety", "Trouble", "StartUp", "ShutDown", "Emergency")

_COVERED = "DocumentIDList, RegisterIDList, TransmittalIDList, InstallationIDList, SystemIDList"
_TASK = (
    "RegisterIDList, TaskStatus, DocumentIDList, TransmittalIDList, InstallationIDList, SystemIDList, MaterialIDList, "
    "ToolIDList, TrainingIDList, PriorTaskList, Task Number:50, TaskName:50, TaskDescription:255, TaskDurationValue, "
    "TaskDurationUnit"
)
_TIMING = "TaskStartValue, TaskStartUnit, TaskFrequencyValue, TaskFrequencyUnit"


def _simple_sheets(*names: str) -> dict[str, str]:
    return {name: f"{name}ID, {_COVERED}, {name}Name:255, {name}Description:255, *" for name in names}


_SHEETS = {
    "Contact": (
        "ContactID, ContactRole, ExternalSystemName:50, ExternalNameID:50, ExternalOfficeID:50, GivenName:50, "
        "FamilyName:50, OfficeName:255, OfficeDepartment:50, OfficeOrganizationCode:50, AddressStreet:255, "
        "AddressPostalBox:50, AddressTown:50, AddressStateRegion:50, AddressPostalCode:50, AddressCountry:50, "
        "ContactPhone:50, ContactFax:50, ContactEmail:255, *, ContactIDPick"
    ),
    "Facility": (
        "FacilityID, ExternalSystemName:50, ExternalNameID:50, FacilityName:50, FacilityDescription:255, *, "
        "FacilityDPick"
    ),
    "Floor": (
        "FloorID, FacilityID, ReferenceFloorID, ExternalSystemName:50, ExternalNameID:50, FloorName:50, "
        "FloorDescription:255, FloorElevation, FloorElevationUnits, FloorTotalHeight, FloorTotalHeightUnits, "
        "ExteriorGrossArea, ExteriorGrossAreaUnit, InteriorGrossArea, InteriorGrossAreaUnit, PlannableGrossArea, "
        "PlannableGrossAreaUnit, RentableAreaUsableArea, RentableAreaUsableAreaUnits, InteriorPlannableArea, "
        "InteriorPlannableAreaUnits, CalculationMethod:50, *, FloorIDPick"
    ),
    "Space": (
        "SpaceID, FloorID, SpaceFunction, SpaceReferenceID, ExternalSystemName:50, ExternalNameID:50, "
        "SpaceNumber:50, SpaceName:50, SpaceDescription:255, SpaceUsableHeight, SpaceUsableHeightUnits, "
        "ExteriorGrossArea, ExteriorGrossAreaUnit, InteriorGrossArea, InteriorGrossAreaUnit, PlannableGrossArea, "
        "PlannableGrossAreaUnit, RentableAreaUsableArea, RentableAreaUsableAreaUnits, InteriorPlannableArea, "
        "InteriorPlannableAreaUnits, CalculationMethod:50, *, SpaceIDPick"
    ),
    "System": (
        "SystemID, FacilityID, SystemFunction, SystemReferenceID, ExternalSystemName:50, ExternalNameID:50, "
        "SystemName:50, SystemDescription:255, *, FacilityIDPick"
    ),
    "Register": (
        "RegisterID, ProductType, RegisterType, AssetType, RegisterApprovalBy, SystemIDList, SpaceIDList, "
        "ExternalSystemName:50, ExternalNameID:50, RegisterName:50, RegisterReference:255, ReplacementCost, "
        "ReplacementCostUnit, ExpectedLife, ExpectedLifeUnit, *, RegisterIDPick"
    ),
    "Component": (
        "ComponentID, SpaceID, RegisterID, ExternalSystemName:50, ExternalNameID:50, ComponentName:50, "
        "ComponentDescription:255, *, IDPick"
    ),
    "Attribute": (
        "AttributeID, AttributeSetType, AttributeReferenceID, SystemID, RegisterID, TransmittalID, InstallationID, "
        "SpaceIDList, AttributeName:50, AttributeDescription:255, AttributeValue:50, AttributeUnit:50, "
        "AttributeReference:50, AttributePriority:50, *, IDPick"
    ),
    "Coordinate": (
        "CoordinateID, CoordinateType, FacilityID, FloorID, SpaceID, ComponentID, InstallationID, CoordinateXAxis, "
        "CoordinateXAxisUnit, CoordinateYAxis, CoordinateYAxisUnit, CoordinateZAxis, CoordinateZAxisUnit, *"
    ),
    "Schedule": "ScheduleID, RegisterID, SubmitBy, ApproveBy, DeliverBy, ExternalScheduleActivity:50, *",
    "Document": (
        "DocumentID, ExternalSystemName:50, ExternalSystemID:50, DocumentName:255, DocumentDirectoryName:255, "
        "DocumentFileName:255, DocumentType:50, *, IDPick"
    ),
    "Transmittal": (
        "TransmittalID, RegisterID, DocumentID, TransmittalNumber:50, TransmittalRevision:50, "
        "TransmittalDeviation:50, TransmittalName:255, TransmittalDescription:255, *, IDPick"
    ),
    "Action": "ActionID, RegisterID, ActionCode, TransmittalID, ActionDescription:255, *",
    "Installation": (
        "InstallationID, RegisterID, ComponentID, TransmittalID, SpaceIDList, DocumentIDList, InstallationName:255, "
        "InstallationManufacturer:255, InstallationModel:50, InstallationSerialNumber:50, InstallationTagNumber:50, "
        "InstallationDescription:255, *, InstallationIDPick"
    ),
    **_simple_sheets("Manual"),
    "Warranty": (
        "WarrantyID, DocumentIDList, RegisterIDList, GuarantorIDList, TransmittalIDList, InstallationIDList, "
        "SystemIDList, WarrantyName:255, WarrantyDescription:255, WarrantyStart, WarrantyEnd, *"
    ),
    "Spare": (
        "SpareID, SpareType, DocumentIDList, RegisterIDList, SpareProviderIDList, SpareSetID, TransmittalIDList, "
        "InstallationIDList, SystemIDList, SpareNumber:50, SpareName:255, SpareDescription:255, *, IDPick"
    ),
    **_simple_sheets("Instruction", "Test", "Certification", "Material", "Tool", "Training"),
    **{name: f"{name}TaskID, {_TASK}, {_TIMING}, *" for name in JOB_SHEETS[:-1]},
    "Emergency": f"EmergencyTaskID, {_TASK}, *",
}

HEADERS: dict[str, dict[str, int]] = {
    sheet: {
        header: int(length or 0)
        for header, _, length in (column.partition(":") for column in text.replace("*", ", ".join(HISTORY)).split(", "))
    }
    for sheet, text in _SHEETS.items()
}
"""Each sheet's headers in order, with the maximum length of their text (0 if there is none)."""


def id_header(sheet: str) -> str:
    return next(iter(HEADERS[sheet]))
