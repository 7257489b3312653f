"""The pick lists of COBie 2.4, in the order of the PickLists sheet.

The five Category lists are empty: their classification tables are licensed, so we do not ship them.
A migration stores these lists, so a change reaches existing installations only through a new migration.
"""

_LISTS = {
    "ApprovalBy": "Contractor Certified|Information Only|Owner Approval",
    "AreaUnit": "squarefeet|squarekilometers|squaremeters|squaremiles",
    "AssetType": "Fixed|Moveable",
    "CategoryFacility": "",
    "CategorySpace": "",
    "CategoryElement": "",
    "CategoryProduct": "",
    "CategoryRole": "",
    "CoordinateSheet": "Component|Floor|Space",
    "ConnectionType": "Control|Flow|Return|Structural|Supply",
    "CoordinateType": "box-lowerleft|box-upperright|line-end-one|point|line-end-two",
    "DocumentType": (
        "Certificates|Client Requirements|Closeout Submittals|Contract Drawings|Contract Modifications|"
        "Contract Specifications|Design Data|Design Review Comment|Manufacturer Field Reports|"
        "Manufacturer Instructions|Operation and Maintenance|Preconstruction Submittals|Product Data|"
        "Punch List Items|Request for Information|Requests for Information|Samples|Shop Drawings|Specifications|"
        "Test Reports"
    ),
    "DurationUnit": "as required|day|minute|quarter|month|week|year",
    "FloorType": "Floor|Roof|Site",
    "IssueCategory": (
        "Change|Claim|Coordination|Function|Environmental|IndoorAirQuality|Installation|RFI|Safety|Specification"
    ),
    "IssueChance": "Has Occurred|High|Low|Unknown|Moderate",
    "IssueImpact": "High|Low|Moderate|Very High|Unknown",
    "IssueRisk": "High|Low|Moderate|Very High|Unknown",
    "JobStatusType": "Completed|Not Yet Started|Started",
    "JobType": "Adjustment|Calibration|Emergency|Operation|Inspection|PM|Safety|ShutDown|StartUp|Testing|Trouble",
    "objAttribute": "IfcPropertyObjectReference|IfcPropertySingleValue",
    "objAttributeType": "BoundedValue|EnumeratedValue|ListValue|SetValue|ReferenceValue|SingleValue|TableValue",
    "objComponent": (
        "IfcBeam|IfcBuildingElementPart|IfcBuildingElementProxy|IfcColumn|IfcChamferEdgeFeature|IfcCovering|"
        "IfcCurtainWall|IfcDiscreteAccessory|IfcDistributionChamberElement|IfcDistributionControlElement|"
        "IfcDistributionElement|IfcDistributionFlowElement|IfcDoor|IfcElectricalElement|"
        "IfcElectricDistributionPoint|IfcElementAssembly|IfcEnergyConversionDevice|IfcEquipmentElement|"
        "IfcFastener|IfcFlowController|IfcFlowFitting|IfcFlowMovingDevice|IfcFlowSegment|IfcFlowStorageDevice|"
        "IfcFlowTerminal|IfcFlowTreatmentDevice|IfcFooting|IfcFurnishingElement|IfcMechanicalFastener|IfcMember|"
        "IfcOpeningElement|IfcPile|IfcPlate|IfcProjectionElement|IfcRailing|IfcRamp|IfcRampFlight|"
        "IfcReinforcingBar|IfcRoof|IfcRoundedEdgeFeature|IfcSlab|IfcStair|IfcStairFlight|IfcTendonAnchor|"
        "IfcTransportElement|IfcWall|IfcWallStandardCase|IfcWindow"
    ),
    "objConnection": "IfcRelConnectsElements",
    "objContact": "IfcOrganization|IfcPerson|IfcPersonAndOrganization",
    "objCoordinate": "IfcBoundingBox|IfcCartesianPoint",
    "objDocument": "IfcDocumentInformation|IfcDocumentReference",
    "objFacility": "IfcBuilding",
    "objFloor": "IfcBuildingStorey",
    "objIssue": "IfcApproval|Pset_Risk",
    "objJob": "IfcProcedure|IfcTask",
    "objProject": "IfcProject",
    "objResource": "IfcConstructionProductResource|IfcCrewResource|IfcLaborResource",
    "objSite": "IfcSite",
    "objSpace": "IfcSpace",
    "objSpare": "ifcConstraint|IfcConstructionProductResource",
    "objSystem": "IfcSystem",
    "objType": (
        "IfcActuatorType|IfcAirTerminalBoxType|IfcAirTerminalType|IfcAlarmType|IfcAirToAirHeatRecoveryType|"
        "IfcBeamType|IfcBoilerType|IfcBuildingElementProxyType|IfcCableCarrierFittingType|"
        "IfcCableCarrierSegmentType|IfcCableSegmentType|IfcChillerType|IfcCoilType|IfcColumnType|"
        "IfcCompressorType|IfcCondenserType|IfcControllerType|IfcCooledBeamType|IfcCoolingTowerType|"
        "IfcCurtainWallType|IfcDamperType|IfcDiscreteAccessoryType|IfcDistributionChamberElementType|"
        "IfcDistributionElementType|IfcDoorStyle|IfcDuctFittingType|IfcDuctSegmentType|IfcDuctSilencerType|"
        "IfcElectricApplianceType|IfcElectricFlowStorageDeviceType|IfcElectricGeneratorType|IfcElectricHeaterType|"
        "IfcElectricMotorType|IfcElectricTimeControlType|IfcEvaporativeCoolerType|IfcEvaporatorType|IfcFanType|"
        "IfcFastenerType|IfcFilterType|IfcFireSuppressionTerminalType|IfcFlowInstrumentType|IfcFlowMeterType|"
        "IfcFurnishingElementType|IfcFurnitureType|IfcGasTerminalType|IfcHeatExchangerType|IfcHumidifierType|"
        "IfcJunctionBoxType|IfcLampType|IfcLightFixtureType|IfcMechanicalFastenerType|IfcMemberType|"
        "IfcMotorConnectionType|IfcOutletType|IfcPipeFittingType|IfcPipeSegmentType|IfcPlateType|"
        "IfcProtectiveDeviceType|IfcPumpType|IfcRailingType|IfcRampFlightType|IfcSanitaryTerminalType|"
        "IfcSensorType|IfcSlabType|IfcStackTerminalType|IfcStairFlightType|IfcSwitchingDeviceType|"
        "IfcSystemFurnitureElementType|IfcTankType|IfcTransformerType|IfcTransportElementType|IfcTubeBundleType|"
        "IfcUnitaryEquipmentType|IfcValveType|IfcVibrationIsolatorType|IfcWallType|IfcWasteTerminalType|"
        "IfcWindowStyle"
    ),
    "objWarranty": "Pset_Warranty",
    "objZone": "IfcZone",
    "ResourceType": "Labor|Material|Tools|Training",
    "SheetType": (
        "Attribute|Component|Connection|Document|Coordinate|Facility|Floor|Issue|Job|Resource|Space|Spare|System|"
        "Type|Zone"
    ),
    "SpareType": "Lubricant|Other|Part|Spare|PartSet|SpareSet",
    "StageType": "Approved|As Built|Exact Requirement|Minimum Requirement|Maximum Requirement|Requirement|Submitted",
    "ZoneType": (
        "Circulation Zone|Fire Alarm Zone|Historical Preservation Zone|Occupancy Zone|Lighting Zone|Ventilation Zone"
    ),
    "LinearUnit": "feet|inches|kilometers|miles|meters|millimeters",
    "VolumeUnit": "cubicfeet|cubicmeters",
    "CostUnit": "Dollars|Euros",
    "AssemblyType": "Excluded|Fixed|Included|Mix|Layer|Optional|Patch",
    "ImpactType": "ClimateChange|Cost|PrimaryEnergyConsumption",
    "ImpactStage": "Installation|Maintenance|Production|Reuse|Replacement|Use",
    "ImpactUnit": "currency|kgCO2e|MJ",
    "objAssembly": "IfcRelAggregates",
    "objImpact": "IfcPropertySet",
}

PICK_LISTS = {name: tuple(filter(None, values.split("|"))) for name, values in _LISTS.items()}

# The 2007 workbook has six job sheets. Each additional COBie 2.4 job type goes on the closest one.
JOB_SHEET_OF = {
    **{kind: kind for kind in ("PM", "Safety", "Trouble", "StartUp", "ShutDown", "Emergency")},
    **dict.fromkeys(["Adjustment", "Calibration", "Inspection", "Testing"], "PM"),
    "Operation": "StartUp",
}
