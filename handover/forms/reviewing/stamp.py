"""The form for the project's stamps."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext, gettext_lazy

from handover.models import Stamp
from portal.generic.forms import long_text

_MOST_LOGO_BYTES = 10 << 20


class StampForm(forms.Form):
    wording = long_text(
        rows=4,
        max_length=800,
        required=False,
        label=gettext_lazy("Wording of the review stamp"),
        help_text=gettext_lazy("It stands under the action, company, person, date and transmittal number."),
    )
    logo = forms.FileField(
        required=False,
        label=gettext_lazy("Logo"),
        help_text=gettext_lazy("A PNG or JPEG picture."),
        widget=forms.FileInput({"accept": "image/*"}),
    )
    remove_logo = forms.BooleanField(required=False, label=gettext_lazy("Remove the logo"))
    contractor_wording = forms.CharField(
        max_length=200,
        label=gettext_lazy("Heading of the contractor's stamp"),
        help_text=gettext_lazy("The contractor can stamp a file before transmitting it."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.stamp = Stamp.current()
        self.initial = {"wording": self.stamp.wording, "contractor_wording": self.stamp.contractor_wording}
        if not self.stamp.logo:
            del self.fields["remove_logo"]

    def clean_logo(self) -> bytes | None:
        file: UploadedFile | None = self.cleaned_data["logo"]
        if file and (file.size or 0) > _MOST_LOGO_BYTES:
            raise forms.ValidationError(gettext("The logo is larger than 10 MB. Choose a smaller picture."))
        return file.read() if file else None
