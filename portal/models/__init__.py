from portal.models.accounts import Company, User
from portal.models.log import LogEntry
from portal.models.operating import OperatorLogEntry, WholeExport
from portal.models.outbox import Mail
from portal.models.projects import Invitation, Membership, Project, ProjectModel, Walled
from portal.models.tasks import Task
from portal.models.tokens import Token

__all__ = [
    "Company",
    "Invitation",
    "LogEntry",
    "Mail",
    "Membership",
    "OperatorLogEntry",
    "Project",
    "ProjectModel",
    "Task",
    "Token",
    "User",
    "Walled",
    "WholeExport",
]
