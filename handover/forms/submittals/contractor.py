"""Forms for the contractor's drafts and transmittals."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from pathlib import PurePosixPath
from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from documents.models import Version
from handover.forms.submittals.product_data import ProductForm
from handover.models import Draft, RegisterItem, TransmittedFile
from handover.services.submittals.product_data import transmitted_product
from handover.services.submittals.release import current_files
from handover.services.submittals.transmit import Enclosure, files_ready_to_transmit, replaceable_files
from portal.generic.forms import FilesField, note_field

# How alike two file names must be, from 0 to 1, to be taken for revisions of one file.
_ALIKE = 0.6


class ReturnDraftForm(forms.Form):
    note = note_field(gettext_lazy("What is to be changed"), required=True)


class OwnFilesForm(forms.Form):
    uploads = FilesField(label=gettext_lazy("Add your own files or photos"))


def _likeness(first: str, second: str) -> float:
    """From 0 to 1. Names that share only a few letters count as 0, so that the earlier upload wins."""
    ratio = SequenceMatcher(None, first, second).ratio()
    share_a_word = set(re.findall(r"[^\W_]{3,}", first)) & set(re.findall(r"[^\W_]{3,}", second))
    return ratio if share_a_word or ratio >= _ALIKE else 0


def _likely_replacements(
    ready: dict[Version, Draft],
    new: Sequence[Version],
    owed: Sequence[TransmittedFile],
    company_of: dict[int, int] | None = None,
) -> dict[Version, TransmittedFile]:
    """Pair each file that must be resubmitted with a new one: from the same company if possible, and by likeness."""
    if company_of is None:
        company_of = dict(Draft.objects.filter(sent_files__in=owed).values_list("sent_files", "company"))
    candidates = []
    for version, draft in ready.items():
        for file in owed:
            first, second = (PurePosixPath(name.lower()) for name in (version.filename, file.version.filename))
            likeness = _likeness(first.stem, second.stem) - (first.suffix != second.suffix) / 3
            is_same_company = company_of.get(file.pk) == draft.company_id
            is_only_choice = len(owed) == 1 and len(new) == 1
            if first == second or (version in new and (is_same_company or is_only_choice or likeness >= _ALIKE)):
                candidates.append(((version in new, is_same_company, likeness), version, file))
    pairs: dict[Version, TransmittedFile] = {}
    for _, version, file in sorted(candidates, key=lambda candidate: candidate[0], reverse=True):
        if version not in pairs and file not in pairs.values():
            pairs[version] = file
    return pairs


class TransmitForm(ProductForm):
    uploads = FilesField(label=gettext_lazy("Add your own files or photos"), required=False)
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
        typed = kwargs.pop("initial", None) or {}
        super().__init__(*args, product=product, **kwargs)
        self.initial.update(typed)
        self.initial["step"] = item.step
        self.owed = [file for file in current_files(item) if file.needs_resubmittal]
        self.fields["drop_ids"] = forms.TypedMultipleChoiceField(
            label=gettext("Withdraw this file"),
            choices=[(file.pk, str(file)) for file in self.owed],
            coerce=int,
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )
        ready, previous = files_ready_to_transmit(item), item.transmittals.last()
        # Files that were left out of the previous transmittal are not selected by default.
        new = [version for version in ready if not previous or version.uploaded_at > previous.sent_at]
        likely = _likely_replacements(ready, new, self.owed)
        self.replaceable = replaceable_files(item)
        # A file that awaits its action is replaced by default only by one of the same name.
        waiting = {str(file): file for file in self.replaceable if file not in self.owed}
        likely = {each: waiting.pop(each.filename) for each in new if each.filename in waiting} | likely
        self.enclosed: list[dict[str, Any]] = []
        for position, version in enumerate(ready, start=1):
            row = {
                "send": forms.BooleanField(label=gettext("Send"), initial=version in new),
                "order": forms.IntegerField(label=gettext("Order"), initial=position),
                "replaces": forms.TypedChoiceField(
                    label=gettext("Replaces"),
                    choices=[
                        ("", gettext("Nothing: a new file")),
                        *((file.pk, str(file)) for file in self.replaceable),
                    ],
                    coerce=int,
                    empty_value=None,
                    initial=likely[version].pk if version in likely else "",
                ),
            }
            for name, field in row.items():
                field.required, field.widget.attrs["aria-label"] = False, f"{field.label}: {version.filename}"
                self.fields[f"{name}_{version.pk}"] = field
            self.enclosed.append({"version": version} | {name: self[f"{name}_{version.pk}"] for name in row})

    def typed_values(self) -> dict[str, Any]:
        """What the person changed on the page, valid or not, as initial values for showing it again."""
        # A row for a file that arrived after the page was shown has no posted values.
        unseen = {
            row[name].name
            for row in self.enclosed
            for name in ("send", "order", "replaces")
            if row["order"].name not in self.data
        }
        return {name: self[name].data for name in self.changed_data if name not in {"uploads", "step", *unseen}}

    def enclosures(self) -> list[Enclosure]:
        data = self.cleaned_data
        ids = [row["version"].pk for row in self.enclosed if data[row["send"].name]]
        return [Enclosure(pk, data[f"replaces_{pk}"]) for pk in sorted(ids, key=lambda pk: data[f"order_{pk}"] or 0)]
