from handover.models.assets import Assembly, Component, Connection, ProductType, System
from handover.models.base import RecordModel
from handover.models.details import Attribute, Coordinate, DocumentLink, Impact, LinkMove
from handover.models.drafts import Assignment, Draft, UploadLink
from handover.models.facility import Contact, Facility, Floor, Site, SiteFeature, Space, Zone
from handover.models.installation import Certification, Installation, Instruction, Manual, Test, Warranty
from handover.models.issues import BidFile, BidIssue, BidRequest, FollowUp, Issue, RequestFile
from handover.models.lists import Classification, ClassificationChoice, ClassificationEntry
from handover.models.maintenance import Job, Resource, Spare
from handover.models.packages import Gap, HandoverSettings, Package, QualityCheck, Readiness, Requirement
from handover.models.register import Register, RegisterItem, Schedule, SubmittalStatus
from handover.models.reviewing.comments import Attachment, Comment
from handover.models.reviewing.copies import ReviewedCopy, Stamp
from handover.models.reviewing.distribution import Distribution, DistributionSettings, SupplierCopy
from handover.models.reviewing.routes import ReviewRoute
from handover.models.tracking.changes import RegisterChange
from handover.models.tracking.suppliers import DefaultSupplier
from handover.models.tracking.views import SavedView
from handover.models.transfers import Export, Import, ImportFile, IssuedRow, ModelCheck, ModelSettings
from handover.models.transmittals import (
    Action,
    Bundle,
    PastAction,
    PastTransmittal,
    Recommendation,
    Review,
    Transmittal,
    TransmittedFile,
)

__all__ = [
    "Action",
    "Assembly",
    "Assignment",
    "Attachment",
    "Attribute",
    "BidFile",
    "BidIssue",
    "BidRequest",
    "Bundle",
    "Certification",
    "Classification",
    "ClassificationChoice",
    "ClassificationEntry",
    "Comment",
    "Component",
    "Connection",
    "Contact",
    "Coordinate",
    "DefaultSupplier",
    "Distribution",
    "DistributionSettings",
    "DocumentLink",
    "Draft",
    "Export",
    "Facility",
    "Floor",
    "FollowUp",
    "Gap",
    "HandoverSettings",
    "Impact",
    "Import",
    "ImportFile",
    "Installation",
    "Instruction",
    "Issue",
    "IssuedRow",
    "Job",
    "LinkMove",
    "Manual",
    "ModelCheck",
    "ModelSettings",
    "Package",
    "PastAction",
    "PastTransmittal",
    "ProductType",
    "QualityCheck",
    "Readiness",
    "Recommendation",
    "RecordModel",
    "Register",
    "RegisterChange",
    "RegisterItem",
    "RequestFile",
    "Requirement",
    "Resource",
    "Review",
    "ReviewRoute",
    "ReviewedCopy",
    "SavedView",
    "Schedule",
    "Site",
    "SiteFeature",
    "Space",
    "Spare",
    "Stamp",
    "SubmittalStatus",
    "SupplierCopy",
    "System",
    "Test",
    "Transmittal",
    "TransmittedFile",
    "UploadLink",
    "Warranty",
    "Zone",
]
