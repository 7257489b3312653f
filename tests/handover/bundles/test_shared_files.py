from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from handover.models import Assignment, Draft
from handover.services.submittals import assignments
from portal.models import Mail
from tests.handover.bundles.steps import mail_to
from tests.support.api import Api
from tests.support.forms import fields_on
from tests.support.submittals import pdf


def files_in(item):
    return [version.filename for draft in item.drafts.all() for version in draft.versions.all()]


def test_a_guest_sends_one_file_for_several_requests(team):
    items = [team.item(name) for name in ("Data", "Curves", "Warranty", "A rival's")]
    token = [team.ask_guest(item) for item in items[:3]][-1]
    team.ask_guest(items[3], "sales@rival.example.com", "Rival")
    first, second, _, rivals = Assignment.objects.all()
    client, path = Client(), reverse("guest_detail", args=[token, first.pk])
    page = client.get(path)
    assert "Curves" in page.text and "rival" not in page.text
    uploads = [SimpleUploadedFile(name, pdf(name)) for name in ("catalogue.pdf", "letter.pdf")]
    client.post(path, fields_on(page) | {"uploads": uploads})
    catalogue, letter = items[0].drafts.get().versions.order_by("pk")
    chosen = {"also": [second.pk, rivals.pk], "also_listed": [catalogue.pk, letter.pk], "also_file": catalogue.pk}
    client.post(path, fields_on(client.get(path)) | chosen)
    assert [files_in(item) for item in items[1:]] == [["catalogue.pdf"], [], []]
    kept = fields_on(client.get(path))
    assert (kept["also"], kept["also_file"]) == (str(second.pk), str(catalogue.pk))
    Mail.objects.all().delete()
    client.post(path, kept | {"also_listed": chosen["also_listed"], "send": ""})
    assert list(Draft.objects.values_list("state", flat=True)) == ["sent", "sent"]
    assert files_in(items[1]) == ["catalogue.pdf"]
    (mail,) = mail_to(team.contractor)
    assert "Data" in mail.body and "Curves" in mail.body


def test_a_member_shares_a_file_through_the_api_but_only_with_their_own_requests(team):
    first, second, rivals = (team.item(name) for name in ("Data", "Curves", "A rival's"))
    team.offer(first, {"catalogue.pdf": pdf("catalogue")})
    assignments.assign(actor=team.contractor, item_ids=[second.pk], emails=[team.supplier.user.email])
    team.ask_guest(rivals)
    ids, api = list(Assignment.objects.values_list("pk", flat=True)), Api(team.supplier)
    api.post(f"requests/{ids[0]}/share/", 409, requests=ids[1:])
    api.post(f"requests/{ids[1]}/share/", 409, requests=ids[:1])
    assert files_in(second) == files_in(rivals) == []
    api.post(f"requests/{ids[0]}/share/", requests=[ids[1]])
    assert files_in(second) == ["catalogue.pdf"]
