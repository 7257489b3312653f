"""Forms for the contractor's drafts and transmittals."""

from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from handover.forms.submittals.product_data import ProductForm
from handover.models import Draft, RegisterItem
from handover.services.submittals.product_data import transmitted_product
from handover.services.submittals.release import current_files
from handover.services.submittals.transmit import Enclosure, files_ready_to_transmit
from portal.generic.forms import FilesField, note_field


class ReturnDraftForm(forms.Form):
    note = note_field(gettext_lazy("What is to be changed"), required=True)


class OwnFilesForm(forms.Form):
    uploads = FilesField(label=gettext_lazy("Add your own files or photos"))


class TransmitForm(ProductForm):
    step = forms.IntegerField(widget=forms.HiddenInput)
    sample = forms.CharField(
        label=gettext_lazy("Physical sample"),
        required=False,
        max_length=2000,
        help_text=gettext_lazy(
            "If you are sending a sample, say what it is and where it was delivered. Add photos of it as files."
        ),
    )
    has_deviation = forms.BooleanField(label=gettext_lazy("It deviates from the contract"), required=False)
    note = note_field(help_text=gettext_lazy("Required for a deviation."))
    is_certified = forms.BooleanField(label=gettext_lazy("I certify that I have checked this against the contract"))

    def __init__(self, *args: Any, item: RegisterItem, **kwargs: Any) -> None:
        product = transmitted_product(item)
        for draft in item.drafts.filter(state=Draft.State.TAKEN):
            product = product | draft.product
        super().__init__(*args, product=product, **kwargs)
        self.initial["step"] = item.step
        self.owed = [file for file in current_files(item) if file.needs_resubmittal]
        self.fields["drop_ids"] = forms.TypedMultipleChoiceField(
            label=gettext("Withdraw this file"),
            choices=[(file.pk, str(file)) for file in self.owed],
            coerce=int,
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )
        ready, previous = list(files_ready_to_transmit(item)), item.transmittals.last()
        # Files that were left out of the previous transmittal are not selected by default.
        new = [version for version in ready if not previous or version.uploaded_at > previous.sent_at]
        self.enclosed: list[dict[str, Any]] = []
        for position, version in enumerate(ready, start=1):
            same_name = [file for file in self.owed if file.version.filename == version.filename]
            likely = same_name or (self.owed if len(self.owed) == 1 and new == [version] else [])
            row = {
                "send": forms.BooleanField(label=gettext("Send"), initial=version in new),
                "order": forms.IntegerField(label=gettext("Order"), initial=position),
                "replaces": forms.TypedChoiceField(
                    label=gettext("Replaces"),
                    choices=[("", gettext("Nothing: a new file")), *((file.pk, str(file)) for file in self.owed)],
                    coerce=int,
                    empty_value=None,
                    initial=likely[0].pk if likely else "",
                ),
            }
            for name, field in row.items():
                field.required, field.widget.attrs["aria-label"] = False, f"{field.label}: {version.filename}"
                self.fields[f"{name}_{version.pk}"] = field
            self.enclosed.append({"version": version} | {name: self[f"{name}_{version.pk}"] for name in row})

    def enclosures(self) -> list[Enclosure]:
        data = self.cleaned_data
        ids = [row["version"].pk for row in self.enclosed if data[row["send"].name]]
        return [Enclosure(pk, data[f"replaces_{pk}"]) for pk in sorted(ids, key=lambda pk: data[f"order_{pk}"] or 0)]
