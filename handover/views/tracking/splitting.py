"""The page that splits a register item."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import urlencode
from django.utils.translation import gettext, ngettext

from handover.forms.tracking.splitting import SplitForm
from handover.services.submittals.register import current_items
from handover.services.tracking.splitting import split_item
from portal.generic.forms import form_page
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest


def split(request: ProjectRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(current_items(), pk=pk)

    def save(form: SplitForm) -> HttpResponse:
        count = len(split_item(actor=request.actor, item_id=pk, **form.cleaned_data))
        messages.success(
            request, ngettext("{count:,} item added.", "{count:,} items added.", count).format(count=count)
        )
        return redirect(f"{project_url('registeritem_list')}?{urlencode({'section': item.section})}")

    return form_page(
        request,
        SplitForm,
        save,
        initial={"title": item.name},
        template="handover/tracking/split.html",
        item=item,
        title=gettext("Split {item}").format(item=item),
    )
