"""Projects, their members and invitations, and the base classes for project data."""

import uuid
from functools import lru_cache
from typing import TYPE_CHECKING, ClassVar, Self, TypeVar

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_scopes import ScopedManager, get_scope

from portal.models.accounts import Company, User
from portal.tenancy.roles import Role, Side


class Project(models.Model):
    """A construction project. Each project is a tenant, whose data is isolated from the others."""

    name = models.CharField(max_length=200)
    slug = models.SlugField(_("short name"), max_length=60, unique=True)
    time_zone = models.CharField(max_length=64, default="UTC")
    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    archived_at = models.DateTimeField(null=True, editable=False)
    deleting_since = models.DateTimeField(null=True, editable=False)
    """From this time on, nobody can open the project. Its row is the last thing to be deleted."""

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("project_home", args=[self.slug])


_Row = TypeVar("_Row", bound=models.Model, covariant=True)

if TYPE_CHECKING:
    _Scoped = models.Manager
else:
    _Scoped = type(ScopedManager(project="project"))


class ProjectManager(_Scoped[_Row]):
    """Finds the rows of the project in scope, and raises if there is none."""


@lru_cache(maxsize=4096)
def _url_template(name: str, slug: str) -> str:
    """A cached URL template for a row's page. A list has hundreds of links, and `reverse` is slow."""
    before, _, after = reverse(name, args=[slug, 0]).rpartition("/0/")
    return f"{before}/{{}}/{after}"


class ProjectModel(models.Model):
    """A row of one project's data."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="+", editable=False)

    objects: ClassVar[ProjectManager[Self]] = ProjectManager()

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return self.url("detail")

    def url(self, page: str) -> str:
        current = get_scope().get("project")
        # Using the project in scope saves a query for each row of a list.
        project = current if getattr(current, "pk", None) == self.project_id else self.project
        return _url_template(f"{self._meta.model_name}_{page}", project.slug).format(self.pk)


class Walled(ProjectModel):
    """A row that starts out private to one side of the project. `Actor.own_side_filter` finds an actor's own."""

    side = models.CharField(max_length=20, choices=Side, blank=True, editable=False)
    company = models.ForeignKey(
        Company, models.PROTECT, null=True, related_name="+", editable=False, verbose_name=_("company")
    )

    class Meta:
        abstract = True


class ParticipantModel(ProjectModel):
    """The company and roles that a membership holds or an invitation offers."""

    company = models.ForeignKey(Company, models.PROTECT, related_name="+")
    roles = models.JSONField(default=list)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True

    @property
    def role_names(self) -> str:
        return ", ".join(str(role.label) for role in Role if role in self.roles)


class Membership(ParticipantModel):
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    ended_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["company__name", "user__email"]
        constraints = [models.UniqueConstraint(fields=["project", "user"], name="one_membership_each")]

    def __str__(self) -> str:
        return str(self.user)


class Invitation(ParticipantModel):
    email = models.EmailField(_("e-mail"))
    token_hash = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True)
    sent_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    """The invitation ends when this user is no longer an admin."""

    class Meta:
        ordering = ["email"]

    def __str__(self) -> str:
        return self.email
