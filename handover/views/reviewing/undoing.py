"""Pages for voiding an action and recalling a transmittal."""

from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext

from handover.forms.reviewing.undoing import RecallForm, VoidForm
from handover.models import SubmittalStatus
from handover.services.reviewing.recalling import recall_transmittal
from handover.services.reviewing.voiding import void_action, voidable_actions
from handover.services.submittals.register import current_items
from handover.services.submittals.transitions import require_step, with_delegated_rights
from portal.generic.forms import form_page
from portal.web.routes import ProjectRequest


def void_page(request: ProjectRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(current_items(), pk=pk)
    require_step(with_delegated_rights(request.actor, pk), item, "void")

    def save(form: VoidForm) -> HttpResponse:
        action = void_action(actor=request.actor, item_id=pk, **form.cleaned_data)
        messages.success(request, gettext("“{action}” is void.").format(action=action))
        was_copied = item.status == SubmittalStatus.CLOSED and item.product_type and action.transmittal.product
        if was_copied and item.needs_approval and action.may_proceed and action.applied is None:
            warning = gettext(
                "The portal has no record of what this approval changed on {type}. Check its product data."
            )
            messages.warning(request, warning.format(type=item.product_type))
        return redirect(action.transmittal)

    return form_page(
        request,
        partial(VoidForm, actions=voidable_actions(item)),
        save,
        initial={"step": item.step},
        title=gettext("Void the action"),
        kicker=str(item),
        lead=gettext(
            "The files that it published are taken back, and so is the product data that it copied. Its comments "
            "become unsent again. Suppliers who were sent the result are told that it is withdrawn."
        ),
        submit=gettext("Void the action"),
        back=item.get_absolute_url(),
    )


def recall_page(request: ProjectRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(current_items(), pk=pk)
    require_step(request.actor, item, "recall")

    def save(form: RecallForm) -> HttpResponse:
        recalled = recall_transmittal(actor=request.actor, item_id=pk, **form.cleaned_data)
        message = gettext("Transmittal {transmittal} was recalled. Its files are ready to transmit again.")
        messages.success(request, message.format(transmittal=recalled))
        return redirect(item)

    return form_page(
        request,
        RecallForm,
        save,
        initial={"step": item.step},
        title=gettext("Recall transmittal {transmittal}").format(transmittal=item.transmittals.last()),
        kicker=str(item),
        lead=gettext(
            "The review of this item stops, and its files return to your drafts. "
            "To change only one file, transmit the new one and say which it replaces."
        ),
        submit=gettext("Recall the transmittal"),
        back=item.get_absolute_url(),
    )
