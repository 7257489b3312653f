"""Options for reading and writing a model."""

import uuid
from dataclasses import dataclass, field
from datetime import UTC, datetime

from portal import VERSION
from portal.conf.limits import LIMITS
from portal.errors import Refused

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
    """A class is an asset or not according to its nearest ancestor that is in either list."""
    memory_mb: int = field(default_factory=lambda: LIMITS.model_memory_mb)
    seconds: int = field(default_factory=lambda: LIMITS.model_seconds)


@dataclass(frozen=True)
class ExportStamp:
    """The author, software version and time of an export."""

    author: str
    company: str = ""
    namespace: uuid.UUID = uuid.NAMESPACE_OID
    """New GUIDs are derived from this, so they are the same in every export and differ between projects."""
    version: str = VERSION
    at: datetime = field(default_factory=lambda: datetime.now(UTC))


# The schemas that each view can be written in. The first is the default.
VIEWS = {"ifc2x3": ("IFC2X3",), "ifc4": ("IFC4",), "ifc-setup": ("IFC4", "IFC2X3", "IFC4X3")}


def choose_schema(format: str, schema: str, offered: tuple[str, ...]) -> str:
    """The standard name of the schema that was asked for, which must be one of those offered, or empty."""
    name = schema.strip().upper().removesuffix("_ADD2")
    if name and name not in offered:
        advice = f"Choose from: {', '.join(offered)}" if offered else "Only IFC formats have a schema"
        raise Refused(f"{format} cannot be written in the schema “{schema}”. {advice}.")
    return name
