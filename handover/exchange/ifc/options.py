"""How a model is to be read."""

from dataclasses import dataclass

ASSET_CLASSES = (
    "IfcBuildingElementProxy",
    "IfcChimney",
    "IfcDiscreteAccessory",
    "IfcDistributionElement",
    "IfcDoor",
    "IfcFurnishingElement",
    "IfcGeographicElement",
    "IfcShadingDevice",
    "IfcTransportElement",
    "IfcVibrationIsolator",
    "IfcWindow",
)
EXCEPTED_CLASSES = ("IfcFlowFitting", "IfcFlowSegment")


@dataclass(frozen=True)
class ModelOptions:
    asset_classes: tuple[str, ...] = ASSET_CLASSES
    excepted_classes: tuple[str, ...] = EXCEPTED_CLASSES
    """A class follows its nearest ancestor that either list names."""
    memory_mb: int = 8192
    seconds: int = 1800
