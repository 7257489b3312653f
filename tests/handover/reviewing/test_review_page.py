import io
import json
import re
from datetime import date

import pikepdf
import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from handover.models import Action, Attachment, Comment, RegisterItem, ReviewedCopy
from handover.services.reviewing.attachments import attach_file
from handover.services.reviewing.comments import (
    add_comment,
    change_comment,
    check_off_comment,
    mark_up_draft,
    withdraw_comment,
)
from handover.services.reviewing.sending import leave_out
from handover.services.submittals.drafts import add_own_files
from tests.support.forms import fields_on
from tests.support.markup import saved
from tests.support.portal import client_of, work
from tests.support.submittals import DENIED, file_of, pdf, uploads

CLOUD = {"kind": "cloud", "paths": [[[10, 10], [90, 60]]]}


@pytest.fixture
def item(team):
    team.send(item := team.item(), {"a.pdf": pdf("a"), "b.pdf": pdf("b")})
    team.ask_reviewer(item)
    return item


def comment(team, item, text, name="a.pdf"):
    return add_comment(actor=team.reviewer, file_id=file_of(item, name).pk, page=1, text=text, markup=CLOUD)


def open_page(actor, item, page="detail", **options):
    return client_of(actor).get(item.transmittals.last().url(page), **options)


def action_form(response, **values):
    """What the browser would post from the action's form."""
    form = {name: fields_on(response)[name] for name in ("step", "shown")} | {"scope": "whole", "name": DENIED}
    for name in ("comment_ids", "attachment_ids"):
        form[name] = re.findall(rf'name="{name}"\s+value="(\d+)"\s+checked', response.text)
    return form | values


def act(team, item, form, **options):
    return client_of(team.representative).post(item.transmittals.last().url("act"), form, **options)


def sent():
    return {str(row) for model in (Comment, Attachment) for row in model.objects.exclude(action=None)}


def test_everything_goes_with_the_action_unless_it_is_left_out(team, item):
    goes, _ = comment(team, item, "Goes"), comment(team, item, "Stays")
    attach_file(actor=team.reviewer, file_id=goes.file_id, upload=("sketch.txt", io.BytesIO(b"sketch")))
    team.recommend(item, DENIED, uploads=[("opinion.txt", io.BytesIO(b"opinion"))])
    form = action_form(open_page(team.representative, item), uploads=SimpleUploadedFile("letter.txt", b"letter"))
    assert len(form["comment_ids"]) == 2
    page = act(team, item, form | {"comment_ids": [goes.pk]}, follow=True)
    assert sent() == {"Page 1: Goes", "sketch.txt", "letter.txt"}
    assert "1 comment was sent. 1 comment stays private." in page.text


def test_an_action_on_one_file_sends_only_that_files_comments(team, item):
    first, _ = comment(team, item, "On a"), comment(team, item, "On b", "b.pdf")
    form = action_form(open_page(team.representative, item), scope=first.file_id)
    comment(team, item, "Later, on b", "b.pdf")
    assert act(team, item, form).status_code == 302
    assert sent() == {"Page 1: On a"}


def test_what_a_colleague_added_or_reworded_meanwhile_is_shown_before_it_goes(team, item):
    reworded, withdrawn, kept = (comment(team, item, text) for text in ("Mild", "Withdrawn", "Kept back"))
    form = action_form(open_page(team.representative, item), note="My note", comment_ids=[reworded.pk, withdrawn.pk])
    comment(team, item, "Late")
    change_comment(actor=team.reviewer, comment_id=reworded.pk, text="Harsh")
    withdraw_comment(actor=team.reviewer, comment_id=withdrawn.pk)
    refused = act(team, item, form)
    (error,) = refused.context["forms"]["act"].non_field_errors()
    assert ("Late" in error, "Harsh" in error, kept.text in error) == (True, True, False)
    assert (fields_on(refused)["note"], Action.objects.exists()) == ("My note", False)
    assert act(team, item, action_form(refused)).status_code == 302
    assert sent() == {"Page 1: Harsh", "Page 1: Late"}


def test_a_form_from_before_markup_sends_just_what_it_names(team, item):
    named, _ = comment(team, item, "Named"), comment(team, item, "Not named")
    act(team, item, {"step": 1, "scope": "whole", "name": DENIED, "comment_ids": [named.pk]})
    assert sent() == {"Page 1: Named"}


@pytest.mark.parametrize("values", [{"shown": "{"}, {"comment_ids": ["x"]}, {"scope": "²"}, {"scope": "9" * 5000}])
def test_a_damaged_form_is_refused(team, item, values):
    comment(team, item, "Here")
    assert act(team, item, action_form(open_page(team.representative, item), **values)).status_code == 200
    assert not Action.objects.exists()


def test_a_recommendation_takes_attachments(team, item):
    form = {"step": 1, "scope": "whole", "name": DENIED, "uploads": SimpleUploadedFile("opinion.txt", b"opinion")}
    client_of(team.reviewer).post(item.transmittals.get().url("recommend"), form)
    assert Attachment.objects.get().recommendation.name == DENIED


def test_the_message_waits_for_the_browser_when_a_script_posts_the_form(team, item):
    client, form = client_of(team.representative), action_form(open_page(team.representative, item))
    address = client.post(item.transmittals.get().url("act"), form).url
    assert client.get(address, headers={"X-Form-Script": "1"}).status_code == 204
    assert f"The whole submittal: {DENIED}." in client.get(address).text


def test_next_leads_to_the_waiting_item_that_is_due_first(team):
    item, later, sooner, with_reviewer = (team.item(name) for name in ("This", "Later", "Sooner", "With a reviewer"))
    for each, day in ((item, 1), (later, 20), (sooner, 10), (with_reviewer, 2)):
        team.send(each, {"a.pdf": pdf("a")})
        RegisterItem.objects.filter(pk=each.pk).update(review_due=date(2030, 1, day))
    team.ask_reviewer(with_reviewer)
    assert "Next:" not in open_page(team.representative, item).text
    team.act(item, "Approved")
    page = open_page(team.representative, item).text
    assert "Next: Sooner (2 waiting)" in page and sooner.transmittals.get().get_absolute_url() in page
    assert "Next: With a reviewer (1 waiting)" in open_page(team.reviewer, item).text
    assert ReviewedCopy.objects.get().url("view") in open_page(team.contractor, item).text


def test_no_page_or_feed_shows_another_side_what_is_unsent_or_who_wrote_it(team, item):
    goes, _ = comment(team, item, "Goes"), comment(team, item, "SECRET")
    for name in ("sketch.txt", "SECRET.txt"):
        attach_file(actor=team.reviewer, file_id=goes.file_id, upload=(name, io.BytesIO(b"sketch")))
    for model in (Comment, Attachment):
        model.objects.update(by="SECRET author")
    team.act(item, DENIED, comment_ids=[goes.pk], attachment_ids=[Attachment.objects.first().pk])
    team.send(item, {"a2.pdf": pdf("a2")}, {"a2.pdf": "a.pdf"})
    check_off_comment(actor=team.representative, comment_id=goes.pk)
    Comment.objects.filter(pk=goes.pk).update(checked_by="SECRET checker")
    paths = [each.url(page) for each in item.transmittals.all() for page in ("detail", "feed")]
    for actor in (team.contractor, team.designer, team.admin, team.representative):
        for path in (*paths, file_of(item, "a2.pdf").url("compare")):
            text = client_of(actor).get(path).text
            assert ("Goes" in text, "SECRET" in text) == (True, actor is team.representative), (actor, path)


def test_an_earlier_revision_shows_its_markup_but_takes_no_more(team, item):
    comment(team, item, "Left behind")
    team.act(item, DENIED)
    team.send(item, {"a2.pdf": pdf("a2")}, {"a2.pdf": "a.pdf"})
    layer = json.loads(client_of(team.reviewer).get(item.transmittals.first().get_absolute_url()).context["layer"])
    assert (layer["mayAdd"], [each["mayChange"] for each in layer["feed"]["comments"]]) == (False, [False])
    assert "nothing to compare" in client_of(team.reviewer).get(file_of(item, "b.pdf").url("compare"), follow=True).text


def test_an_unchanged_feed_is_not_sent_again(team, item):
    headers = {"If-None-Match": open_page(team.representative, item, "feed")["ETag"]}
    assert open_page(team.representative, item, "feed", headers=headers).status_code == 304
    comment(team, item, "New")
    assert open_page(team.representative, item, "feed", headers=headers).json()["comments"][0]["text"] == "New"


def test_a_pdf_with_a_password_is_flagged(team):
    locked = saved(pikepdf.open(io.BytesIO(pdf("a"))), encryption=pikepdf.Encryption(user="u", owner="o", R=4))
    team.send(item := team.item(), {"a.pdf": pdf("a"), "locked.pdf": locked})
    work()
    warnings = re.findall(r'<small class="error-text">(.*?)</small>', open_page(team.representative, item).text)
    assert len(warnings) == 1 and "password" in warnings[0]


def test_the_pages_queries_do_not_grow_with_its_comments(team, item):
    client, counts = client_of(team.representative), []
    for _ in range(3):
        added = comment(team, item, "Here")
        attach_file(actor=team.reviewer, file_id=added.file_id, upload=("sketch.txt", io.BytesIO(b"sketch")))
        with CaptureQueriesContext(connection) as queries:
            client.get(item.transmittals.get().get_absolute_url())
        counts.append(len(queries))
    assert counts[1] == counts[2]


@pytest.mark.parametrize("how", ["a later page", "a page that was already open", "all_comments"])
def test_what_was_left_out_stays_out(team, item, how):
    comment(team, item, "Goes")
    stays = comment(team, item, "Stays")
    sketch = attach_file(actor=team.reviewer, file_id=stays.file_id, upload=("a.txt", io.BytesIO(b"a"))).attachment
    form = action_form(open_page(team.representative, item))
    leave_out(actor=team.representative, item_id=item.pk, comment_ids=[stays.pk], attachment_ids=[sketch.pk])
    if how == "all_comments":
        team.act(item, DENIED, all_comments=True)
    else:
        act(team, item, action_form(open_page(team.representative, item)) if how == "a later page" else form)
    assert sent() == {"Page 1: Goes"}


def test_only_whoever_acts_leaves_a_comment_out_and_can_select_it_again(team, item):
    row = comment(team, item, "After all")
    with pytest.raises(PermissionDenied):
        leave_out(actor=team.reviewer, item_id=item.pk, comment_ids=[row.pk])
    leave_out(actor=team.representative, item_id=item.pk, comment_ids=[row.pk])
    act(team, item, action_form(open_page(team.representative, item), comment_ids=[row.pk]))
    assert sent() == {"Page 1: After all"}


def test_a_resubmittal_shows_the_earlier_action_and_groups_markup_without_words(team, item):
    for text in ("", "", "Too small"):
        comment(team, item, text)
    team.act(item, DENIED, note="Select a larger pump", all_comments=True, uploads=uploads({"curve.txt": b"c"}))
    team.send(item, {"a2.pdf": pdf("a2")}, {"a2.pdf": "a.pdf"})
    page = open_page(team.representative, item).text
    earlier = page[page.index('<details id="earlier"') :].partition("</details>")[0]
    assert all(each in earlier for each in (DENIED, "Select a larger pump", "curve.txt", "Too small"))
    assert (earlier.count("data-earlier="), earlier.count("Markup without a comment on page 1")) == (2, 1)
    assert "Nothing has changed" not in page


def test_an_identical_resubmittal_is_flagged_and_keeps_the_contractors_markup(team):
    item, content = team.item(), pdf("a")
    (version,) = add_own_files(actor=team.contractor, item_id=item.pk, uploads=uploads({"a.pdf": content}))
    mark_up_draft(actor=team.contractor, version_id=version.pk, page=1, text="This model", markup=CLOUD)
    team.send(item)
    comment_on = {"actor": team.representative, "file_id": file_of(item, "a.pdf").pk, "page": 1}
    add_comment(**comment_on, text="Wrong model")
    team.act(item, DENIED, all_comments=True)
    team.send(item, {"again.pdf": content}, {"again.pdf": "a.pdf"})
    file = file_of(item, "again.pdf")
    assert [(each.text, each.markup["kind"], each.is_sent) for each in file.comments.all()] == [
        ("This model", "cloud", True)
    ]
    assert "Nothing has changed" in open_page(team.representative, item).text
    assert "data-identical" in client_of(team.representative).get(file.url("compare")).text
