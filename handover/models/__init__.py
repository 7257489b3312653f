from handover.models.assets import Assembly, Component, Connection, ProductType, System
from handover.models.base import Record
from handover.models.details import Attribute, Coordinate, DocumentLink, Impact
from handover.models.facility import Contact, Facility, Floor, Site, Space, Zone
from handover.models.installation import Installation, Warranty
from handover.models.issues import Issue
from handover.models.maintenance import Job, Resource, Spare
from handover.models.transfers import Export, Import, ImportFile

__all__ = [
    "Assembly", "Attribute", "Component", "Connection", "Contact", "Coordinate", "DocumentLink", "Export", "Facility",
    "Floor", "Impact", "Import", "ImportFile", "Installation", "Issue", "Job", "ProductType", "Record", "Resource",
    "Site", "Space", "Spare", "System", "Warranty", "Zone",
]  # fmt: skip
