import pytest
from django.apps import apps
from django.urls import reverse
from django_scopes import ScopeError

from handover.models import Classification, ClassificationEntry, Floor
from portal.models import ProjectModel
from portal.services.projects import get_or_create_company, save_membership
from portal.tenancy.scoping import in_project
from tests.support.portal import bring_in, client_of, member, new_project

# These are site-wide or one project's.
SHARED = [Classification, ClassificationEntry]
OURS = [model for model in apps.get_models() if model._meta.app_label in ("portal", "documents", "handover")]


def test_only_accounts_the_tenant_itself_and_the_sites_own_bookkeeping_have_no_project():
    others = {model.__name__ for model in OURS if not issubclass(model, ProjectModel) and model not in SHARED}
    assert others == {"User", "Company", "Project", "Deposit", "Mail", "OperatorLogEntry"}


@pytest.mark.parametrize("model", [model for model in OURS if issubclass(model, ProjectModel)] + SHARED)
def test_a_query_with_no_project_in_scope_raises(model):
    for manager in (model.objects, model._default_manager):
        with pytest.raises(ScopeError):
            manager.count()


def test_none_is_not_a_project():
    with pytest.raises(ScopeError), in_project(None):
        pass


@pytest.mark.django_db
def test_the_admin_holds_the_projects_that_one_administers_not_those_one_is_in():
    first, second, third = (new_project(slug) for slug in ("first", "second", "third"))
    for project in (first, second, third):
        bring_in(member(project, "admin"), {"Floor": [{"Name": f"Floor of {project.slug}"}]})
    user = member(first, "admin").user
    for project, role in ((second, "admin"), (third, "designer")):
        with in_project(project):
            save_membership(project, user, get_or_create_company("Studio"), [role])
    client = client_of(user)
    listed = client.get(reverse("admin:handover_floor_changelist")).context["cl"].result_list
    assert [floor.name for floor in listed] == ["Floor of first", "Floor of second"]
    add = reverse("admin:handover_floor_add")
    assert "Choose a project" in client.get(add).text
    assert client.post(f"{add}?in=third", {"name": "Roof"}).status_code == 404
    assert client.post(f"{add}?in=second", {"name": "Roof"}).status_code == 302
    with in_project(second):
        assert Floor.objects.filter(name="Roof").exists()
    with pytest.raises(ScopeError):
        Floor.objects.count()
