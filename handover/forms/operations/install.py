"""Forms for recording an installation on a phone."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext, gettext_lazy
from django_stubs_ext import StrOrPromise

from handover.models import Installation, ProductType
from portal.generic.choice_fields import RowField
from portal.generic.forms import FilesField, FilesInput, date_field, note_field

MAX_PHOTO_SIZE = 60 << 20


def code_field(label: StrOrPromise) -> forms.CharField:
    """Return a text field for a serial number or similar code, with a phone's autocorrect turned off."""
    plain = {"autocomplete": "off", "autocorrect": "off", "autocapitalize": "characters", "spellcheck": "false"}
    return forms.CharField(label=label, max_length=500, required=False, widget=forms.TextInput(plain))


class InstallationForm(forms.Form):
    manufacturer = forms.CharField(max_length=500, required=False, label=gettext_lazy("Manufacturer"))
    model_number = code_field(gettext_lazy("Model"))
    serial_number = code_field(gettext_lazy("Serial number"))
    tag_number = code_field(gettext_lazy("Tag"))
    installed_on = date_field(gettext_lazy("Installed on"))
    photos = FilesField(
        required=False, widget=FilesInput({"accept": "image/*,.heic,.heif"}), label=gettext_lazy("Photos")
    )
    has_deviation = forms.BooleanField(label=gettext_lazy("It deviates from what was approved"), required=False)
    needs_certificate = forms.BooleanField(label=gettext_lazy("It needs a certificate"), required=False)
    description = note_field(help_text=gettext_lazy("Required for a deviation."))
    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    def clean_photos(self) -> list[tuple[str, bytes]]:
        if large := next((file for file in self.cleaned_data["photos"] if file.size > MAX_PHOTO_SIZE), None):
            raise forms.ValidationError(
                gettext("“{name}” is over {max_photo_size} MB.").format(
                    name=large.name, max_photo_size=MAX_PHOTO_SIZE >> 20
                )
            )
        return [(file.name, file.read()) for file in self.cleaned_data["photos"]]

    def changed_values(self, old: Installation | None) -> dict[str, Any]:
        data = {name: value for name, value in self.cleaned_data.items() if name not in ("photos", "seen")}
        blank = Installation()
        return {name: value for name, value in data.items() if value != getattr(old or blank, name)}


class RoomItemForm(InstallationForm):
    name = forms.CharField(
        label=gettext_lazy("What it is"), max_length=500, help_text=gettext_lazy("Such as: carpet tile, wall paint.")
    )
    count = forms.FloatField(min_value=0, required=False, label=gettext_lazy("Count"))
    colour = forms.CharField(max_length=500, required=False, label=gettext_lazy("Colour"))

    def __init__(self, *args: Any, types: QuerySet[ProductType], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["product_type"] = RowField([types], label=gettext("Type"), required=False)
        del self.fields["serial_number"], self.fields["tag_number"]
        self.order_fields(["name", "product_type", "count", "colour"])
