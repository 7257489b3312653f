"""The contractor's pages for transmitting several items together, and for recalling them."""

from collections.abc import Sequence

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import urlencode
from django.utils.translation import gettext, ngettext

from handover.forms.bundles.reviewing import _RecallBundleForm
from handover.forms.bundles.sending import _BundleForm
from handover.models import Bundle, Draft, RegisterItem
from handover.services.bundles.preparing import _candidates
from handover.services.bundles.recalling import recall_bundle
from handover.services.bundles.refusals import ItemsRefused
from handover.services.bundles.sending import MAX_ITEMS, _accept_drafts, _default_title, transmit_bundle
from handover.services.submittals.drafts import add_own_files
from handover.services.submittals.register import current_items
from handover.views.submittals.draft_files import _draft_file_facts
from handover.views.submittals.items import _back_to_list, selected_items
from portal.errors import Refused
from portal.generic.forms import FilesField, add_service_error, form_page
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest


def transmit_selected(request: ProjectRequest) -> HttpResponse:
    ids = list(selected_items(request).values_list("pk", flat=True)[: MAX_ITEMS + 1])
    if not ids:
        raise Refused(gettext("Select at least one item in the list first."))
    if len(ids) > MAX_ITEMS:
        raise Refused(gettext("A bundle holds at most {most} items. Select fewer.").format(most=MAX_ITEMS))
    items = list(current_items().filter(pk__in=ids).prefetch_related("schedules"))
    is_posted = request.method == "POST"
    has_added = is_posted and _add_uploads(request, items)
    if "accept" in request.POST:
        _accept_drafts(request.actor, [item.pk for item in items if f"item{item.pk}-include" in request.POST])
        messages.info(request, gettext("The drafts are accepted. Mark up and stamp their files, then press Transmit."))
    form = _BundleForm(request.POST if is_posted else None, None, _candidates(items))
    form.fields["title"].widget.attrs["placeholder"] = _default_title([row.item for row in form.rows])
    if has_added or request.POST.keys() & {"add", "accept"}:
        form.hide_errors()
    elif form.is_valid():
        try:
            return _transmit(request, form, len(items))
        except ItemsRefused as error:
            form.show_refusal(error)
        except (Refused, ValidationError) as error:
            add_service_error(form, error)
    back = _back_to_list(request)
    facts = _draft_file_facts([version for row in form.rows for version in row.versions])
    context = {
        "title": ngettext("Transmit {count} item", "Transmit {count} items", len(form.rows)).format(
            count=len(form.rows)
        ),
        "form": form,
        "has_sent_in": any(draft.state == Draft.State.SENT for row in form.rows for draft in row.candidate.drafts),
        "rows": [(row, [each | facts[each["version"].pk] for each in row.file_rows()]) for row in form.rows],
        # "Select all" may mean other items by the time the form is posted, so the form names them.
        "action": f"{request.path}?{urlencode([*(('items', str(item.pk)) for item in items), ('back', back)])}",
        "back": back,
    }
    return render(request, "handover/bundles/transmit.html", context)


def _add_uploads(request: ProjectRequest, items: Sequence[RegisterItem]) -> bool:
    """Add the chosen files, whichever button was pressed. The person sees them before anything is transmitted."""
    chosen = [(item, files) for item in items if (files := request.FILES.getlist(f"item{item.pk}-uploads"))]
    for item, files in chosen:
        try:
            uploads = [(file.name, file) for file in FilesField().clean(files)]
            add_own_files(actor=request.actor, item_id=item.pk, uploads=uploads)
        except (Refused, ValidationError) as error:
            why = " ".join(error.messages) if isinstance(error, ValidationError) else str(error)
            messages.error(request, gettext("No file was added to {item}. {why}").format(item=item, why=why))
    if chosen:
        messages.info(request, gettext("Nothing was transmitted yet. Check the files, then press Transmit."))
    return bool(chosen)


def _transmit(request: ProjectRequest, form: _BundleForm, selected: int) -> HttpResponse:
    if not (entries := form.entries()):
        raise Refused(gettext("Select at least one item that has a file."))
    values = {name: form.cleaned_data[name] for name in ("title", "note", "is_certified")}
    bundles = transmit_bundle(actor=request.actor, entries=entries, **values)
    news = ngettext(
        "{count} item was transmitted as {numbers}.", "{count} items were transmitted as {numbers}.", len(entries)
    )
    messages.success(request, news.format(count=len(entries), numbers=", ".join(map(str, bundles))))
    if left := selected - len(entries):
        news = ngettext("{count} selected item stayed behind.", "{count} selected items stayed behind.", left)
        messages.warning(request, news.format(count=left))
    return redirect(bundles[0] if len(bundles) == 1 else project_url("bundle_list"))


def recall_page(request: ProjectRequest, pk: int) -> HttpResponse:
    bundle = get_object_or_404(Bundle, pk=pk)

    def save(form: _RecallBundleForm) -> HttpResponse:
        recall_bundle(actor=request.actor, bundle_id=pk, **form.cleaned_data)
        message = gettext("Bundle {bundle} was recalled. Its files are ready to transmit again.")
        messages.success(request, message.format(bundle=bundle))
        return redirect(bundle)

    return form_page(
        request,
        _RecallBundleForm,
        save,
        title=gettext("Recall bundle {bundle}").format(bundle=bundle),
        kicker=bundle.title,
        lead=gettext(
            "The review of every item stops, and their files return to your drafts. "
            "To recall only one item, use its own page."
        ),
        submit=gettext("Recall the bundle"),
        back=bundle.get_absolute_url(),
    )
