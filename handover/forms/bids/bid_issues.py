"""Forms for bid issues and bidders' requests."""

from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from documents.access import released_versions
from documents.models import Document
from handover.models import BidFile, BidIssue
from handover.services.records.lists import offered_choices
from portal.generic.choice_fields import CodeSelect, RowField
from portal.generic.forms import DateInput, FilesField, long_text


class BidForm(forms.Form):
    title = forms.CharField(max_length=200, label=gettext_lazy("Title"))
    requests_until = forms.DateField(label=gettext_lazy("Last day for requests"), required=False, widget=DateInput)
    note = long_text(label=gettext_lazy("Note to bidders"), required=False)

    def __init__(self, *args: Any, held: dict[int, BidFile] | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        released = [Document.objects.filter(pk__in=released_versions().values("document"))]
        label = gettext("Formal documents") if held is None else gettext("Documents to add")
        field = RowField(
            released,
            many=True,
            label=label,
            required=held is None,
            help_text=gettext("Only released documents can be selected."),
        )
        field.widget.attrs["data-choices"] += "&released=1"
        self.fields["documents" if held is None else "added"] = field
        if held:
            self.fields["withdrawn"] = forms.TypedMultipleChoiceField(
                label=gettext("Documents to withdraw"),
                required=False,
                coerce=int,
                choices=[(document, file.title) for document, file in held.items()],
                widget=forms.CheckboxSelectMultiple,
            )


class BidRequestForm(forms.Form):
    title = forms.CharField(max_length=200, label=gettext_lazy("Title"))
    category = forms.ChoiceField(
        label=gettext_lazy("Type"), choices=lambda: [(each, each) for each in offered_choices("IssueCategory")]
    )
    question = long_text(rows=6, label=gettext_lazy("Question"))
    subject = forms.CharField(label=gettext_lazy("About"), required=False)
    other_subject = forms.CharField(label=gettext_lazy("Also about"), required=False)
    attachments = FilesField(required=False, label=gettext_lazy("Attachments"))

    def __init__(self, *args: Any, bid: BidIssue, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("subject", "other_subject"):
            self.fields[name].widget = CodeSelect(f"{bid.url('subjects')}?", takes_any=False)
