import io

import pikepdf
import pytest

from handover.models import Comment, ReviewedCopy
from handover.services.submittals.drafts import add_own_files
from tests.support.api import Api
from tests.support.markup import saved
from tests.support.portal import client_of, member, work
from tests.support.submittals import DENIED, file_of, pdf, uploads

CLOUD = {"kind": "cloud", "paths": [[[10, 10], [90, 60]]]}
STAMP = {"kind": "stamp", "paths": [[[10, 10], [200, 60]]], "text": "Approved by the architect"}
COMMENTS = "transmittals/comments/"


@pytest.fixture
def item(team):
    team.send(item := team.item(), {"a.pdf": pdf("a")})
    team.ask_reviewer(item)
    return item


def add(api, item, status=None, **values):
    return api.post(COMMENTS, status, **{"file": file_of(item, "a.pdf").pk, "page": 1, "markup": CLOUD} | values)


def listed(actor, **query):
    return Api(actor).get(COMMENTS, **query)["results"]


def test_a_key_makes_adding_safe_to_repeat_for_one_person(team, item):
    reviewer = Api(team.reviewer)
    first = add(reviewer, item, key="k")
    assert add(reviewer, item, key="k", text="Typed since") == first
    add(Api(team.representative), item, key="k")
    for _ in range(2):
        add(reviewer, item)
    assert Comment.objects.count() == 4


def test_a_withdrawal_can_be_repeated_and_undone_by_the_author_alone(team, item):
    api = Api(team.reviewer)
    comment = add(api, item)
    path = f"{COMMENTS}{comment['id']}/"
    for _ in range(2):
        api.post(f"{path}withdraw/")
    assert listed(team.reviewer) == []
    api.post(f"{path}change/", 404, text="Too late")
    Api(team.representative).post(f"{path}restore/", 403)
    Api(team.contractor).post(f"{path}restore/", 404)
    assert [api.post(f"{path}restore/") for _ in range(2)] == [comment, comment]


def test_only_its_author_changes_markup_and_only_until_it_is_sent(team, item):
    api = Api(team.reviewer)
    path = f"{COMMENTS}{add(api, item)['id']}/"
    changed = api.post(f"{path}change/", text="Here", markup={"kind": "box", "colour": "#0050C8"})
    assert (changed["text"], changed["markup"]["kind"], changed["markup"]["colour"]) == ("Here", "cloud", "#0050c8")
    Api(team.representative).post(f"{path}change/", 403, text="Mine now")
    assert listed(team.contractor) == []
    team.act(item, DENIED, all_comments=True)
    for verb in ("change", "withdraw", "restore"):
        api.post(f"{path}{verb}/", 409)
    assert [(each["text"], each["by"]) for each in listed(team.contractor)] == [("Here", "representative company")]


@pytest.mark.parametrize(
    "values",
    [
        {"page": 3},
        {"page": 0},
        {"markup": STAMP},
        {"markup": CLOUD | {"kind": "text"}},
        {"markup": CLOUD | {"paths": [[[1, "x"], [2, 2]]]}},
        {"markup": CLOUD | {"colour": "red"}},
        {"key": "k" * 65},
    ],
)
def test_faulty_markup_is_refused(team, item, values):
    add(Api(team.reviewer), item, 400, **values)
    assert not Comment.objects.exists()


def test_a_pdf_that_was_opened_with_its_password_takes_comments_on_any_page(team):
    locked = saved(pikepdf.open(io.BytesIO(pdf("a"))), encryption=pikepdf.Encryption(user="u", owner="o", R=4))
    team.send(item := team.item(), {"a.pdf": locked})
    assert add(Api(team.representative), item, page=2)["page"] == 2
    team.act(item, DENIED, all_comments=True)
    work()
    assert ReviewedCopy.objects.get().is_ready


def test_the_contractors_stamp_is_worded_by_the_portal_and_private_until_transmitted(team):
    add_own_files(actor=team.contractor, item_id=(item := team.item()).pk, uploads=uploads({"a.pdf": pdf("a")}))
    version, api = item.drafts.get().versions.get(), Api(team.contractor)
    stamp, again = (api.post("drafts/markup/", draft_file=version.pk, page=1, markup=STAMP, key="k") for _ in range(2))
    assert stamp == again and stamp["markup"]["text"].startswith("Checked against the contract documents\ncontractor")
    colleague = member(team.project, "contractor", name="colleague")
    Api(colleague).post(f"{COMMENTS}{stamp['id']}/change/", text="Model CR-5")
    assert listed(team.representative, draft_file=version.pk) == listed(team.representative) == []

    team.send(item)
    (seen,) = listed(team.representative)
    assert (seen["text"], seen["side"], seen["may_change"]) == ("Model CR-5", "contractor", False)
    api.post("drafts/markup/", 409, draft_file=version.pk, page=1, markup=CLOUD)
    assert client_of(team.contractor).get(version.url("markup")).status_code == 409


def test_checking_off_stays_on_the_owners_side(team, item):
    api = Api(team.representative)
    path = f"{COMMENTS}{add(api, item)['id']}/check/"
    api.post(path, 409)
    team.act(item, DENIED, all_comments=True)
    team.send(item, {"b.pdf": pdf("b")}, {"b.pdf": "a.pdf"})
    assert api.post(path)["checked_by"] == "representative"
    assert listed(team.contractor)[0]["checked_by"] == ""
    assert api.post(path, is_answered=False)["checked_by"] == ""
