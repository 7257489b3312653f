"""The default suppliers of all sections, as one form."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from handover.exchange.tables.values import fold_name
from handover.forms.submittals.bulk import _parse_emails
from handover.services.submittals.assignments import _assignable_member
from handover.services.tracking.supplier_scopes import _Scope
from handover.services.tracking.suppliers import SupplierChoice, _recipient, shared_default
from portal.generic.forms import note_field
from portal.tenancy.actors import Actor


def _name(part: str, row: _Scope) -> str:
    """A field is named by its scope, so that it keeps its row if the register changes while the page is open."""
    return f"{part}_{row.scope.encode().hex()}"


class _SuppliersForm(forms.Form):
    shown = forms.JSONField(required=False, widget=forms.HiddenInput)
    """The values that the page began with. Only a row that differs is saved, so a colleague's changes stay."""

    def __init__(self, *args: Any, scopes: Sequence[_Scope], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.scopes, self.choices = scopes, list[SupplierChoice]()
        for row in scopes:
            company = forms.CharField(max_length=200, required=False)
            company.label = gettext("Company for {scope}").format(scope=row.scope)
            company.widget.attrs |= {"list": "companies", "aria-label": company.label, "autocomplete": "off"}
            emails = forms.CharField(max_length=2000, required=False)
            emails.label = gettext("E-mail addresses for {scope}").format(scope=row.scope)
            emails.widget.attrs["aria-label"] = emails.label
            self.fields |= {_name("company", row): company, _name("emails", row): emails}
            if row.own:
                self.initial[_name("company", row)] = str(row.own.company)
                self.initial[_name("emails", row)] = ", ".join(row.own.emails)
        self.initial["shown"] = dict(self.initial)

    def rows(self) -> Iterator[tuple[_Scope, list[forms.BoundField]]]:
        for row in self.scopes:
            yield row, [self[_name("company", row)], self[_name("emails", row)]]

    def use_suggestions(self, known_emails: dict[str, str]) -> int:
        """Fill the empty rows from the imported log, and return how many there were. Call it before validating."""
        data, count = self.data.copy(), 0  # type: ignore[attr-defined]
        for row in self.scopes:
            company, emails = _name("company", row), _name("emails", row)
            if row.suggestion and not (data.get(company) or data.get(emails)):
                data[company], data[emails] = row.suggestion, known_emails.get(fold_name(row.suggestion), "")
                count += 1
        self.data = data
        return count

    def clean(self) -> None:
        shown = self.cleaned_data.get("shown")
        shown, typed = shown if isinstance(shown, dict) else {}, []
        for row in self.scopes:
            names = _name("company", row), _name("emails", row)
            if names[0] not in self.data or any(name in self.errors for name in names):
                continue
            company, text = (self.cleaned_data[name] for name in names)
            try:
                emails = _parse_emails(text)
            except forms.ValidationError as error:
                self.add_error(names[1], error)
                continue
            if not company and not all(_assignable_member(email.lower()) for email in emails):
                self.add_error(names[0], gettext("Enter their company, or clear the addresses."))
            is_changed = [company, text] != [shown.get(name, "") for name in names]
            typed.append((SupplierChoice(row.scope, company, emails), is_changed))
        # A company's addresses need typing only once.
        by_company = {fold_name(each.company): each.emails for each, _ in typed if each.company and each.emails}
        for each, is_changed in typed:
            emails_given = each.emails or by_company.get(fold_name(each.company), [])
            if is_changed or emails_given != each.emails:
                self.choices.append(SupplierChoice(each.scope, each.company, emails_given))


class _AskingForm(forms.Form):
    note = note_field(gettext_lazy("What you need"))


def _default_assignees(actor: Actor, sections: Iterable[str]) -> dict[str, Any]:
    """What the Assign form starts with, if these sections share a default supplier."""
    if not (default := shared_default(actor, sections)):
        return {}
    emails = [email for email in default.emails if _recipient(email, default.company)]
    members = [email for email in emails if _assignable_member(email)]
    guests = ", ".join(email for email in emails if email not in members)
    return {"members": members, "emails": guests, "company": str(default.company) if guests or not members else ""}
