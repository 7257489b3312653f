import io
import re
from html import unescape

import pytest
from django.utils.html import strip_tags
from python_calamine import CalamineWorkbook

from handover.models import DefaultSupplier, RegisterItem, Review, SavedView
from handover.services.records.search import search
from handover.views.tracking.log_columns import _OFFERED
from portal.services.projects import get_or_create_company
from tests.handover.tracking.test_columns import day
from tests.support.api import Api
from tests.support.portal import bring_in, client_of, exported, url
from tests.support.submittals import DENIED, pdf

pytestmark = pytest.mark.database
DOORS = {"section": "08 71 00", "section_title": "Door Hardware"}


@pytest.fixture
def log(team):
    """Hinges waits on Maker, Locks on the reviewer, Closers is approved, and nobody has been asked for the pump."""
    items = {
        "Hinges": team.item("Hinges", number="9", **DOORS),
        "Closers": team.item("Closers", number="10", **DOORS),
        "Locks": team.item("Locks", number="368", **DOORS),
        "Pump": team.item("Pump", number="3680", description="See 087100 and model 123456, with #4 bars"),
    }
    team.date(items["Hinges"], submit_by=day(-3))
    team.date(items["Pump"], submit_by=day(-9))
    team.ask_guest(items["Hinges"])
    team.send(items["Closers"], {"c.pdf": pdf("c")})
    team.act(items["Closers"], "Approved")
    team.send(items["Locks"], {"a.pdf": pdf("a")})
    team.act(items["Locks"], DENIED)
    team.send(items["Locks"], {"b.pdf": pdf("b")}, {"b.pdf": "a.pdf"})
    team.ask_reviewer(items["Locks"])
    Review.objects.update(due_on=day(-5))
    DefaultSupplier.objects.create(project=team.project, scope="23", company=get_or_create_company("Usual Pumps"))
    return items


def page(actor, **query):
    return client_of(actor).get(url(actor.project, "registeritem_list"), query)


def names(actor, **query):
    return [row.record.name for row in page(actor, **query).context["table"].page]


def texts(response, pattern):
    return [" ".join(unescape(strip_tags(each)).split()) for each in re.findall(pattern, response.text, re.DOTALL)]


def headings(actor, **query):
    return texts(page(actor, **query), r'<tr class="group">(.*?)</tr>')


def sheet(content):
    return CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()


def test_overdue_says_what_is_late_and_who_has_it_latest_first(team, log):
    for actor, holders, days in [
        (team.contractor, ["Contractor", "Maker"], ["9", "3"]),
        (team.representative, ["Contractor", "reviewer", "Contractor"], ["9", "5", "3"]),
    ]:
        shown = page(actor, show="overdue", columns="name")
        assert texts(shown, r'is-ball_in_court">(.*?)</td>') == holders
        assert texts(shown, r'is-days_late">(.*?)</td>') == days


def test_each_column_sorts_with_blanks_last(team, log):
    for sort, first in {
        "number": ["Hinges", "Closers", "Locks", "Pump"],
        "-transmittal": ["Locks", "Closers"],
        "revision": ["Closers", "Locks"],
        "responsible": ["Hinges", "Pump"],
        "-responsible": ["Pump", "Hinges"],
        "ball_in_court": ["Pump", "Hinges", "Locks", "Closers"],
        "due": ["Pump", "Hinges", "Locks", "Closers"],
        "returned": ["Closers"],
        "days_late": ["Hinges", "Pump"],
        "no such column": ["Hinges", "Closers", "Locks", "Pump"],
    }.items():
        assert names(team.contractor, sort=sort)[: len(first)] == first, sort
    for name in _OFFERED:
        assert len(names(team.representative, sort=f"-{name}", columns=",".join(_OFFERED), group="responsible")) == 4


def test_each_column_filters_on_the_page_and_in_the_api(team, log):
    team.ask_guest(log["Hinges"], "a@acme.example.com", "Acme")
    api = Api(team.contractor)
    for query, expected in [
        ({"division": "08"}, {"Hinges", "Closers", "Locks"}),
        ({"transmittal": "08 71 00-2"}, {"Locks"}),
        ({"transmittal": "08 71"}, {"Closers", "Locks"}),
        ({"revision": 0}, {"Closers"}),
        ({"responsible": "Maker"}, {"Hinges"}),
        ({"responsible": "Usual Pumps"}, {"Pump"}),
        ({"ball_in_court": "Acme"}, {"Hinges"}),
        ({"ball_in_court": "Contractor"}, {"Pump"}),
        ({"sent_from": day(0), "sent_to": day(0)}, {"Closers", "Locks"}),
        ({"due_to": day(-4)}, {"Pump"}),
        ({"returned_from": day(0)}, {"Closers"}),
        ({"days_late": 3}, {"Hinges", "Pump"}),
    ]:
        assert set(names(team.contractor, **query)) == expected, query
        for path in ("register/log/", "submittals/"):
            assert {row["name"] for row in api.get(path, **query)["results"]} == expected, (path, query)
    (row,) = api.get("register/log/", q="#9")["results"]
    assert set(row["ball_in_court"].split(", ")) == {"Acme", "Maker"}
    assert (row["due"], row["days_late"]) == (str(day(-3)), 3)
    assert api.get(f"submittals/{log['Locks'].pk}/")["transmittal"] == "08 71 00-2.1"
    assert "Due until: Enter a valid date" in page(team.contractor, due_to="soon").text


def test_neither_side_learns_the_others_names(team, log):
    everything = {"columns": ",".join(_OFFERED)}
    for actor, secrets in [
        (team.representative, ["Maker", "Usual Pumps"]),
        (team.contractor, ["reviewer"]),
        (team.designer, ["Maker", "Usual Pumps", "reviewer"]),
    ]:
        shown = [page(actor, group=group, **everything).text for group in ("responsible", "ball_in_court")]
        shown += [sheet(page(actor, export="xlsx", **everything).content), Api(actor).get("register/log/")]
        for secret in secrets:
            assert secret not in str(shown)
            assert names(actor, responsible=secret) == names(actor, ball_in_court=secret) == []
    assert names(team.representative, sort="-responsible") == names(team.representative)
    assert names(team.representative, ball_in_court="reviewer") == ["Locks"]
    assert "Locks" not in names(team.contractor, due_to=day(0))


def test_groups_have_titles_and_count_the_rows_of_every_page(team, log, monkeypatch):
    assert headings(team.contractor, group="section") == ["08 71 00 Door Hardware 3 items", "23 21 23 1 item"]
    assert headings(team.contractor, group="ball_in_court")[-1] == "Waiting on nobody 1 item"
    team.item("Loose", section="")
    assert headings(team.contractor, group="division", status="open")[:2] == [
        "No division 1 item",
        "08 Openings 1 item",
    ]
    monkeypatch.setattr("handover.views.tracking.log_table.PAGE_SIZE", 2)
    assert headings(team.contractor, group="section", page=2) == ["08 71 00 Door Hardware 3 items", "23 21 23 1 item"]


def test_a_selected_group_is_its_rows_that_match_the_filters(team, log):
    def selected(**query):
        response = client_of(team.contractor).get(url(team.project, "items_dates"), query)
        return {item.name for item in response.context["items"]}

    assert selected(group="section", groups="08 71 00") == {"Hinges", "Closers", "Locks"}
    assert selected(group="division", groups="08", status="open", items=log["Pump"].pk) == {"Hinges", "Pump"}
    assert selected(group="responsible", groups="") == {"Closers", "Locks"}
    assert selected(all="on", show="overdue", ball_in_court="Maker") == {"Hinges"}


def test_a_bulk_action_returns_to_the_list_as_it_was(team, log):
    client, register = client_of(team.contractor), url(team.project, "registeritem_list")
    back = f"{register}?section=08+71+00&sort=-due&page=2"
    assert f'name="back" value="{back.replace("&", "&amp;")}"' in client.get(back).text
    for given, expected in [(back, back), ("//elsewhere.example.com/", url(team.project, "schedule_list"))]:
        query = {"all": "on", "back": given}
        assert client.post(url(team.project, "items_dates"), {"activity": "A"}, query_params=query).url == expected


def test_search_finds_the_numbers_that_people_quote(team, log):
    api = Api(team.contractor)
    for query, expected in {
        "08 71 00-2.1": {"Locks"},
        "087100-2": {"Locks"},
        "08 71 00-2.2": set(),
        "087100": {"Hinges", "Closers", "Locks"},
        "08 71 00 hinges": {"Hinges"},
        "#368": {"Locks"},
        "123456": {"Pump"},
        "#4 bars": {"Pump"},
        "x-" + "9" * 30: set(),
    }.items():
        assert set(names(team.contractor, q=query)) == expected, query
        assert {row["name"] for row in api.get("submittals/", q=query)["results"]} == expected, query
        hits = {hit.id for hit in search(team.contractor, query, 15) if hit.kind == "registeritem"}
        assert hits == {log[name].pk for name in expected}, query


def test_columns_and_views_are_remembered_for_one_person(team, log):
    client, register = client_of(team.contractor), url(team.project, "registeritem_list")

    def columns(actor, **query):
        return page(actor, **query).context["table"].listing.columns

    usual, back = columns(team.contractor), f"{register}?section=23+21+23"
    chosen = client.post(url(team.project, "log_columns"), {"columns": ["due", "revision", "x"], "back": back})
    assert (chosen.url, columns(team.contractor)) == (back, ("name", "revision", "due"))
    assert "sent" in columns(team.representative)
    views = url(team.project, "log_views")
    saved = client.post(views, {"name": "Plant", "columns": "name,due", "back": f"{back}&page=3"})
    assert saved.url == f"{back}&columns=name%2Cdue" and client.get(saved.url).context["shown_view"].name == "Plant"
    assert "Plant" not in page(team.representative).text
    client.post(url(team.project, "log_columns"), {"reset": ""})
    assert columns(team.contractor) == usual
    client.post(views, {"name": " "})
    view = SavedView.objects.get()
    client_of(team.representative).post(views, {"delete": view.pk})
    assert SavedView.objects.exists()
    client.post(views, {"delete": view.pk})
    assert not SavedView.objects.exists()


def test_the_list_is_exported_in_its_order_with_real_dates(team, log):
    rows = sheet(page(team.contractor, show="overdue", columns="name", export="xlsx").content)
    assert rows == [
        ["Title", "Ball in court", "Due", "Days late"],
        ["Pump", "Contractor", day(-9), 9],
        ["Hinges", "Maker", day(-3), 3],
    ]


def test_the_register_export_says_what_both_sides_know_and_imports_unchanged(team, log):
    RegisterItem.objects.filter(name="Pump").update(extra=[["Ball in court", "Sam"]])
    headers, *rows = sheet(content := exported(team.contractor, "register"))
    cells = [dict(zip(headers, row, strict=True)) for row in rows]
    assert {row["Title"]: (row["Ball in court"], row["Days late"]) for row in cells} == {
        "Hinges": ("Contractor", 3),
        "Closers": ("", ""),
        "Locks": ("Owner's representative", ""),
        "Pump": ("Contractor", 9),
    }
    before = list(RegisterItem.objects.values("name", "extra", "modified_at"))
    bring_in(team.designer, content)
    assert list(RegisterItem.objects.values("name", "extra", "modified_at")) == before
