"""The page that reminds whoever holds up the selected items."""

from collections import defaultdict

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext, gettext_lazy, ngettext

from handover.services.tracking.reminders import _plan_reminders, remind_about_items
from handover.views.submittals.bulk import _bulk_page, _Selection
from handover.views.submittals.links import show_upload_links
from portal.generic.forms import note_field
from portal.web.routes import ProjectRequest


class _ReminderForm(forms.Form):
    note = note_field(help_text=gettext_lazy("Everyone who is reminded reads this note."))


def _remind(request: ProjectRequest) -> HttpResponse:
    items, recipients = _Selection(request), defaultdict[str, set[int]](set)
    for reminder in _plan_reminders(request.actor, items.ids):
        recipients[reminder.shown_as].update(reminder.lines)
    if not recipients:
        messages.info(request, gettext("None of these items is waiting on someone whom you can remind."))
        return redirect(items.back_url())

    def save(form: _ReminderForm) -> HttpResponse:
        count, links = remind_about_items(actor=request.actor, item_ids=items.ids, **form.cleaned_data)
        news = ngettext("Reminders were sent for {count:,} item.", "Reminders were sent for {count:,} items.", count)
        return show_upload_links(request, links, items.back_url(), news.format(count=count))

    return _bulk_page(
        request,
        items,
        _ReminderForm,
        save,
        title=gettext("Remind"),
        lead=gettext("Each person gets one e-mail that lists their own items, with due dates."),
        submit=gettext("Send reminders"),
        recipients=sorted((name, len(ids)) for name, ids in recipients.items()),
        left_out=len(set(items.ids).difference(*recipients.values())),
    )
