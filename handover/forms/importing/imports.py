"""Forms for starting an import."""

import json
from contextlib import suppress
from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from documents.uploading.file_checks import NamedFile
from handover.models import Facility
from portal.conf.limits import LIMITS
from portal.generic.forms import FilesField, FilesInput, SuggestingInput


class ProjectImportForm(forms.Form):
    workbook = forms.FileField(
        label=gettext_lazy("COBie workbook or IFC model"),
        help_text=gettext_lazy(
            "COBie 2.4 or the 2007 pilot (.xlsx, .xls, .ods, .csv), .ifc or .ifczip, or a handover package."
        ),
    )
    archive = forms.FileField(label=gettext_lazy("Its documents, as a zip"), required=False)
    folder = FilesField(
        label=gettext_lazy("Or as a folder"),
        required=False,
        allow_empty_file=True,
        widget=FilesInput({"webkitdirectory": True}),
    )
    paths = forms.CharField(required=False, widget=forms.HiddenInput)
    facility = forms.CharField(
        max_length=300,
        required=False,
        help_text=gettext_lazy("Leave blank unless the project has, or will have, more than one building."),
        label=gettext_lazy("Facility"),
    )

    class Media:
        js = ["handover/folder.js"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        names = Facility.objects.filter(withdrawn_at=None).values_list("name", flat=True)
        self.fields["facility"].widget = SuggestingInput(names)
        self.fields["folder"].help_text = gettext("Up to {entries:,} files.").format(entries=LIMITS.entries)

    def folder_files(self) -> list[NamedFile]:
        """Pair each file with its path. Django drops folder names, so the paths are posted separately."""
        files = self.cleaned_data["folder"]
        with suppress(ValueError, TypeError, AttributeError):
            paths = ["".join(filter(str.isprintable, path)) for path in json.loads(self.cleaned_data["paths"])]
            return list(zip(paths, files, strict=True))
        return [(file.name, file) for file in files]


class SingleFileForm(forms.Form):
    file = forms.FileField(label=gettext_lazy("File"))
