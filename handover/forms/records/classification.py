"""Forms for choosing, importing and editing classifications and pick lists."""

import tempfile
from pathlib import Path
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.utils.translation import gettext, gettext_lazy

from handover.exchange.classification.read import SHEET, read_classification
from handover.exchange.core.classification_codes import PURPOSES
from handover.models import Classification, ClassificationChoice
from handover.services.records.classifications import import_classification
from portal.generic.forms import long_text
from portal.models import Project, User


class ClassificationChoicesForm(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        chosen = {choice.purpose: choice for choice in ClassificationChoice.objects.all()}
        self.rows = []
        for purpose, label in PURPOSES.items():
            choice = chosen.get(purpose, ClassificationChoice())
            self.fields[purpose] = forms.ModelChoiceField(
                Classification.objects.filter(pick_list=""),
                label=gettext(label).capitalize(),
                required=False,
                empty_label=gettext("None: free text"),
                initial=choice.system_id,
            )
            prefix = forms.CharField(
                label=gettext("Codes of {label} begin with").format(label=gettext(label)),
                max_length=40,
                required=False,
                initial=choice.prefix,
            )
            self.fields[f"{purpose}_prefix"] = prefix
            self.rows.append((self[purpose], self[f"{purpose}_prefix"]))


class ClassificationImportForm(forms.Form):
    file = forms.FileField(
        help_text=gettext_lazy("A csv, a spreadsheet, an IFC library, or a COBie workbook for its PickLists."),
        label=gettext_lazy("File"),
    )
    name = forms.CharField(
        max_length=180, help_text=gettext_lazy("Such as OmniClass or Uniclass."), label=gettext_lazy("Name")
    )
    edition = forms.CharField(
        max_length=100,
        required=False,
        help_text=gettext_lazy("Leave blank to use the edition stated in the file."),
        label=gettext_lazy("Edition"),
    )

    def save(self, request: HttpRequest, user: User, project: Project | None) -> None:
        data = self.cleaned_data
        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder, "file")).write_bytes(data["file"].read())
            tables = read_classification(copy, data["file"].name)
        outcome = import_classification(
            user=user, project=project, tables=tables, name=data["name"], edition=data["edition"]
        )
        summary = gettext("Entries read: {read:,}. New: {created:,}. Changed: {updated:,}. Skipped: {skipped:,}.")
        messages.success(request, summary.format(**vars(outcome.counts[SHEET])))
        for finding in outcome.findings[:20]:
            messages.warning(request, str(finding))


class PickListForm(forms.Form):
    entries = long_text(
        14,
        help_text=gettext_lazy(
            "One entry per line. A removed entry is no longer offered, but records that use it keep it."
        ),
        label=gettext_lazy("Entries"),
    )
