"""Forms for reviewing a transmittal."""

from django import forms
from django.utils.translation import gettext_lazy

from portal.generic.forms import FilesField, note_field


class StepForm(forms.Form):
    step = forms.IntegerField(widget=forms.HiddenInput)


class VerdictForm(StepForm):
    scope = forms.ChoiceField(label=gettext_lazy("Applies to"), widget=forms.RadioSelect)
    name = forms.ChoiceField(label=gettext_lazy("Action"))
    has_deviation = forms.BooleanField(label=gettext_lazy("There is a deviation"), required=False)
    note = note_field(help_text=gettext_lazy("Required for a deviation."))
    uploads = FilesField(
        label=gettext_lazy("Attach files"),
        required=False,
        help_text=gettext_lazy(
            "File names and contents go as they are. A PDF loses its author details, unless it cannot be opened."
        ),
    )


class CommentForm(forms.Form):
    page = forms.IntegerField(min_value=1, initial=1, label=gettext_lazy("Page"), widget=forms.HiddenInput)
    text = note_field(gettext_lazy("Comment"), required=True)


class ReviewersForm(StepForm):
    reviewers = forms.TypedMultipleChoiceField(
        coerce=int, required=False, widget=forms.CheckboxSelectMultiple, label=gettext_lazy("Reviewers")
    )


class ReopenForm(StepForm):
    note = note_field(gettext_lazy("Why it is reopened"), required=True)
