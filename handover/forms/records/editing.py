"""The form for any record, in the portal and in the admin."""

from functools import partial
from typing import Any

from django import forms
from django.db import models
from django.utils.translation import gettext

from handover.exchange.cobie.columns import COLUMN_OF
from handover.exchange.core.classification_codes import PURPOSES
from handover.exchange.core.kinds import ANY_SHEET_FIELDS
from handover.exchange.register.terms import APPROVALS
from handover.forms.records.choices import choices_for
from handover.forms.records.units import unit_of
from handover.models import BidRequest, DocumentLink, Facility, RecordModel, Register, RegisterItem, Schedule, Site
from handover.models.schema import current_records, data_fields, kind_of
from handover.services.records.editing import file_document, save_record
from handover.services.records.lists import list_entries, offered_choices
from portal.files.spreadsheets import MAX_CELL_LENGTH
from portal.generic.choice_fields import CodeSelect, RowField
from portal.generic.display import field_label
from portal.generic.forms import DateInput, SuggestingInput
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import project_url

_DROP_PREFIX = "drop_"
_LONG_TEXTS = {"description", "project_description", "mitigation", "remarks", "response"}
_LEADING_FIELDS = (
    "facility",
    "component",
    "name",
    "email",
    "subject",
    "other_subject",
    "product_type",
    "spaces",
    "upload",
    "document",
)


class _Text(forms.CharField):
    def to_python(self, value: Any) -> str:
        return str(super().to_python(value)).replace("\r\n", "\n")


class _NumberInput(forms.NumberInput):
    def format_value(self, value: Any) -> str | None:
        return repr(value).removesuffix(".0") if isinstance(value, float) else super().format_value(value)


def ordered_fields(model: type[RecordModel]) -> list[str]:
    """Return the form's field names: name and location first, the external source (`ext_...`) last."""
    names = [name for name in data_fields(model) if name in ANY_SHEET_FIELDS or data_fields(model)[name].editable]
    return sorted(names, key=_field_rank)


def _field_rank(name: str) -> int:
    if name in _LEADING_FIELDS:
        return _LEADING_FIELDS.index(name) - len(_LEADING_FIELDS)
    return (
        3 if name.startswith("ext_") else 2 if name in ("register_items", "installations") else int(name in _LONG_TEXTS)
    )


class RecordForm(forms.Form):
    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, actor: Actor, record: RecordModel, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.actor, self.record, self.model = actor, record, type(record)
        self.initial["seen"] = record.modified_at.isoformat() if record.pk else ""
        for name in ordered_fields(self.model):
            if name == "facility" and not self.needs_facility_field():
                continue
            if name == "response" and BidRequest.objects.filter(issue=record.pk or 0).exists():
                # The response to a bidder's request is edited only on the Respond page, which sends it to bidders.
                continue
            if name == "document":
                help_text = (
                    gettext("The file is published as a record, as a new version.")
                    if record.pk
                    else gettext("The file is published as a record.")
                )
                self.fields["upload"] = forms.FileField(
                    label=gettext("Upload a file"), required=False, help_text=help_text
                )
            field = data_fields(self.model)[name]
            if record.pk:
                value = getattr(record, name)
                self.initial[name] = list(value.filter(withdrawn_at=None)) if field.many_to_many else value
            self.fields[name] = self.field_for(name, field)
            self.fields[name].help_text = getattr(field, "help_text", "") or unit_of(actor, record, name)
            if record.pk and (leftovers := record.leftovers(name)):
                label = gettext("Drop the imported text “{leftovers}” from {name}").format(
                    leftovers=", ".join(leftovers), name=field_label(self.model, name)
                )
                self.fields[_DROP_PREFIX + name] = forms.BooleanField(label=label, required=False)
        if isinstance(record, DocumentLink):
            self.fields["document"].label = gettext("Or choose a document")

    def parts(self) -> tuple[list[forms.BoundField], list[forms.BoundField]]:
        """Split the fields into the main ones and the rarely edited external source fields (`ext_...`)."""
        fields = self.visible_fields()
        origin = [each for each in fields if each.name.startswith("ext_") and not each.errors]
        return [each for each in fields if each not in origin], origin

    def needs_facility_field(self) -> bool:
        return self.model is Site or current_records(self.actor, Facility).count() > 1

    def field_for(self, name: str, field: Any) -> forms.Field:
        label = field_label(self.model, name)
        if field.is_relation:
            candidates = choices_for(self.actor, self.model, name)
            # The field's current value stays a valid choice, even if that record has been withdrawn.
            if isinstance(selected := self.initial.get(name), RecordModel) and selected.withdrawn_at:
                candidates = [
                    r | r.model.objects.filter(pk=selected.pk) if r.model is type(selected) else r for r in candidates
                ]
            return RowField(candidates, many=bool(field.many_to_many), label=label, required=self.model is Schedule)
        if isinstance(field, models.BooleanField):
            return forms.BooleanField(label=label, required=False)
        if field.choices:
            return forms.ChoiceField(
                label=label, required=False, choices=[(value or "", text) for value, text in field.choices]
            )
        if isinstance(field, models.DateField):
            return forms.DateField(label=label, required=False, widget=DateInput)
        if isinstance(field, models.FloatField):
            return forms.FloatField(label=label, required=False, widget=_NumberInput)
        # A single-line input would lose the line breaks in imported text.
        is_long = name in _LONG_TEXTS or "\n" in str(self.initial.get(name, ""))
        column = COLUMN_OF.get((kind_of(self.model), name))
        widget: forms.Widget = forms.Textarea({"rows": 3}) if is_long else forms.TextInput()
        if column and column.pick_list in PURPOSES and list_entries(column.pick_list) is not None and not is_long:
            widget = CodeSelect(f"{project_url('codes')}?list={column.pick_list}")
        elif column and column.pick_list and not is_long:
            used = (
                current_records(self.actor, self.model)
                .exclude(**{name: ""})
                .order_by(name)
                .values_list(name, flat=True)
            )
            widget = SuggestingInput(dict.fromkeys(offered_choices(column.pick_list) or used.distinct()[:300]))
        if self.model is RegisterItem and name == "category":
            widget = SuggestingInput(Register.current().types)
        if self.model is RegisterItem and name == "approval_by":
            names = dict.fromkeys([*APPROVALS, *([self.initial[name]] if self.record.pk else [])])
            widget = forms.Select(choices=[(each, each or gettext("Not stated: the owner")) for each in names])
        return _Text(label=label, required=not field.blank, max_length=MAX_CELL_LENGTH, widget=widget)

    def save(self) -> RecordModel:
        """Save the changed fields through the record service."""
        data, fields = self.cleaned_data, data_fields(self.model)
        given = (
            self.changed_data
            if self.record.pk
            else [n for n in data if data[n] not in (None, "", []) and data[n] is not False]
        )
        dropped = tuple(
            name.removeprefix(_DROP_PREFIX) for name in data if name.startswith(_DROP_PREFIX) and data[name]
        )
        service: Any = partial(save_record, model=self.model)
        if upload := data.get("upload"):
            service = partial(file_document, file=upload, filename=upload.name)
        values = {name: data[name] for name in given if name in fields}
        return service(actor=self.actor, values=values, pk=self.record.pk, drop_imported=dropped, seen=data["seen"])
