import pytest

from handover.services.records.editing import save_record
from tests.support.files import small_building
from tests.support.portal import bring_in, client_of, member


@pytest.fixture
def contractor(project, operator):
    bring_in(operator, small_building())
    return member(project, "contractor")


@pytest.fixture
def browser(contractor):
    return client_of(contractor)


@pytest.fixture
def save(operator):
    """Adds a record of a model, or changes a record."""

    def save(what, **values):
        model, pk = (what, None) if isinstance(what, type) else (type(what), what.pk)
        return save_record(actor=operator, model=model, pk=pk, values=values)

    return save
