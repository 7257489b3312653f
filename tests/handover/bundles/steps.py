"""What the tests of bundles share."""

from handover.services.submittals import assignments, drafts
from portal.models import Mail
from tests.support.forms import fields_on
from tests.support.portal import client_of, url
from tests.support.submittals import pdf, uploads


def sent_in(team, count, start=0, **values):
    """Items for which the supplier has sent in a draft."""
    items = [team.item(f"Pump {number}", section_title="Pumps", **values) for number in range(start, start + count)]
    for item in items:
        send_in(team, item, f"{item.name}.pdf", {"model_number": f"CR-{item.name[-1]}"})
    return items


def send_in(team, item, filename, product=None):
    team.offer(item, {filename: pdf(filename)}, product)
    request = assignments.open_requests_for(team.supplier).get(item=item)
    assignments.complete_request(actor=team.supplier, assignment_id=request.pk)


def add_own(team, item, filename):
    return drafts.add_own_files(actor=team.contractor, item_id=item.pk, uploads=uploads({filename: pdf(filename)}))[0]


def transmit_url(team, items):
    return f"{url(team.project, 'items_transmit')}?{'&'.join(f'items={item.pk}' for item in items)}"


def transmit(team, items, **typed):
    client, path = client_of(team.contractor), transmit_url(team, items)
    return client.post(path, fields_on(client.get(path)) | {"is_certified": "on"} | typed)


def field(item, name):
    return f"item{item.pk}-{name}"


def mail_to(actor):
    return list(Mail.objects.filter(to=actor.user.email))
