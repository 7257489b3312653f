"""The page that maps a log's columns, which gets only a sample of the file from a child process."""

import io

import pytest

from handover.services.importing.imports import start_import
from handover.views.submittals import column_mapping
from portal.conf.limits import LIMITS
from tests.support.portal import client_of, member
from tests.support.spreadsheets import as_xlsx

SHEETS = {
    "Log": [["Job 12"], ["Spec Section", "Title"], ["23 21 23", "Pump data"]],
    "Other": [["Number", "What"], *([f"R{number}", "Fan data"] for number in range(3000))],
}


@pytest.fixture
def page(project):
    admin = member(project, "admin")
    batch = start_import(actor=admin, workbook=("log.xlsx", io.BytesIO(as_xlsx(SHEETS))))
    return lambda **query: client_of(admin).get(batch.url("columns"), query)


def test_the_page_shows_the_chosen_sheet_and_header_row(page):
    def columns(**query):
        return [(field.label, field.initial, samples[0]) for field, samples in page(**query).context["form"].columns]

    assert columns() == [("Spec Section", "section", "23 21 23"), ("Title", "name", "Pump data")]
    assert columns(sheet="Other", was="Log", row="2")[0] == ("Number", "number", "R0")
    assert columns(sheet="Other", was="Other", row="301")[0] == ("R299", "", "R300")


def test_a_file_that_is_over_a_limit_is_not_read_again(page, monkeypatch):
    monkeypatch.setattr(LIMITS, "request_seconds", 0)
    assert "was not read within" in page().text
    monkeypatch.setattr(column_mapping, "local_copy", lambda *arguments: pytest.fail("The file was fetched again."))
    assert "was not read within" in page().text
