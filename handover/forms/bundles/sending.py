"""The form for transmitting several items together."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from documents.models import Version
from handover.forms.bundles.rows import _FormWithRows, _IdsField, _ItemForm
from handover.forms.submittals.contractor import _likely_replacements
from handover.models import Draft
from handover.models.product_data import product_data_rows
from handover.services.bundles.preparing import _Candidate
from handover.services.bundles.sending import BundleEntry
from handover.services.submittals.transmit import Enclosure
from portal.generic.forms import FilesField, long_text, note_field


def _optional_choice(label: str, blank: str, choices: Sequence[tuple[int, str]]) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label, choices=[("", blank), *choices], coerce=int, empty_value=None, required=False
    )


class _EntryForm(_ItemForm):
    include = forms.BooleanField(required=False, initial=True)
    send = _IdsField()
    uploads = FilesField(label=gettext_lazy("Add your own files or photos"), required=False)
    deviation = long_text(2, 10_000, label=gettext_lazy("How it deviates from the contract"), required=False)
    sample = forms.CharField(
        label=gettext_lazy("Physical sample"),
        required=False,
        max_length=2000,
        help_text=gettext_lazy("Say what it is and where it was delivered, and add a photo of it."),
    )

    def __init__(self, data: Any, files: Any, candidate: _Candidate, offered: dict[Version, str]) -> None:
        super().__init__(data, files, item=candidate.item)
        self.candidate, self.versions = candidate, list(candidate.files)
        self.fields["include"].widget.attrs["aria-label"] = gettext("Transmit {item}").format(item=self.item)
        if others := [(each.pk, label) for each, label in offered.items() if each not in self.versions]:
            self.fields["shared"] = _optional_choice(gettext("Also send another item's file"), gettext("None"), others)
        if candidate.owed:
            self.fields["drop_ids"] = forms.TypedMultipleChoiceField(
                label=gettext("Withdraw this file"),
                choices=[(file.pk, str(file)) for file in candidate.owed],
                coerce=int,
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )
        self.initial["send"] = [version.pk for version in candidate.new_files]
        self._add_replacements()
        now = {
            "step": self.item.step,
            "product": [[each.pk, each.product] for each in candidate.drafts if each.product],
        }
        self.changes = self.compare(now | {f"file{version.pk}": 1 for version in self.versions})
        for version in candidate.new_files:
            if f"file{version.pk}" in self.changes:
                self.select("send", version.pk)
                self.put(f"replaces_{version.pk}", self.initial.get(f"replaces_{version.pk}", ""))

    def _add_replacements(self) -> None:
        candidate, new = self.candidate, self.candidate.new_files
        if not (choices := [(file.pk, str(file)) for file in candidate.replaceable]):
            return
        waiting = {str(file): file for file in candidate.replaceable if file not in candidate.owed}
        likely = {each: waiting.pop(each.filename) for each in new if each.filename in waiting}
        likely |= _likely_replacements(candidate.files, new, candidate.owed, candidate.company_of)
        for version in self.versions:
            field = _optional_choice(gettext("Replaces"), gettext("Nothing: a new file"), choices)
            field.widget.attrs["aria-label"] = f"{field.label}: {version.filename}"
            self.fields[f"replaces_{version.pk}"] = field
            self.initial[f"replaces_{version.pk}"] = likely[version].pk if version in likely else ""

    def file_rows(self) -> list[dict[str, Any]]:
        selected = set(map(str, self["send"].value() or ()))
        return [
            {
                "version": version,
                "draft": draft,
                "is_selected": str(version.pk) in selected,
                "replaces": self[name] if (name := f"replaces_{version.pk}") in self.fields else None,
            }
            for version, draft in self.candidate.files.items()
        ]

    def product_rows(self) -> list[tuple[str, str]]:
        product = self.candidate.previous.product if self.candidate.previous else {}
        for draft in self.candidate.drafts:
            product = product | draft.product
        return product_data_rows(product)

    def has_more(self) -> bool:
        """Whether something is typed in the part that is folded away."""
        names = [name for name in ("deviation", "sample", "shared", "drop_ids") if name in self.fields]
        return any(self[name].value() or self[name].errors for name in names)

    def clean(self) -> None:
        if self.cleaned_data.get("include") and self.changes:
            self.add_error(None, gettext("This item has changed since the page was shown. Check it."))

    def entry(self, common_file: int | None) -> BundleEntry | None:
        """None if the item stays behind."""
        values = self.cleaned_data
        chosen = [version for version in self.versions if version.pk in values["send"]]
        enclosures = [Enclosure(each.pk, values.get(f"replaces_{each.pk}")) for each in chosen]
        drop_ids = values.get("drop_ids", [])
        if shared := values.get("shared") or (None if self.versions else common_file):
            settled = {*drop_ids, *(each.replaces_id for each in enclosures)}
            enclosures.append(Enclosure(shared, next((f.pk for f in self.candidate.owed if f.pk not in settled), None)))
        is_only_data = self.candidate.previous and any(draft.product for draft in self.candidate.drafts)
        is_typed = values["deviation"] or values["sample"]
        if not values["include"] or not (self.versions or enclosures or drop_ids or is_only_data or is_typed):
            return None
        return BundleEntry(
            self.item.pk,
            self.item.step,
            enclosures,
            # The page shows their product data as going, so a draft is accepted even if its files are left out.
            draft_ids=[each.pk for each in self.candidate.drafts if each.state == Draft.State.SENT and each.product],
            drop_ids=drop_ids,
            has_deviation=bool(values["deviation"]),
            note=values["deviation"],
            sample=values["sample"],
        )


class _BundleForm(_FormWithRows):
    title = forms.CharField(label=gettext_lazy("Title"), max_length=200, required=False)
    note = note_field(gettext_lazy("Note to the reviewers"), rows=2)
    is_certified = forms.BooleanField(
        label=gettext_lazy("I certify that I have checked these items against the contract")
    )
    rows: list[_EntryForm]

    def __init__(self, data: Any, files: Any, candidates: Sequence[_Candidate], **options: Any) -> None:
        super().__init__(data, files, **options)
        able = [each for each in candidates if not each.obstacle]
        self.blocked = [each for each in candidates if each.obstacle]
        by_content: dict[str, tuple[Version, str]] = {}
        for each in able:
            for version in each.files:
                by_content.setdefault(version.sha256, (version, f"{version.filename} ({each.item})"))
        offered = dict(by_content.values())
        self.rows = [_EntryForm(self.data if self.is_bound else None, files, each, offered) for each in able]
        self.without_files = sum(not row.versions for row in self.rows)
        if offered and self.without_files:
            self.fields["common_file"] = _optional_choice(
                gettext("One file for all the items that have none"),
                gettext("None: they stay behind"),
                [(version.pk, label) for version, label in offered.items()],
            )

    def numbers(self) -> list[str]:
        """The number of each bundle that the items would make. A new one is empty."""
        return list(dict.fromkeys(row.candidate.number for row in self.rows))

    def clean(self) -> None:
        offered = {row.add_prefix("include") for row in self.rows}
        if any(name.endswith("-include") and name not in offered for name in self.data):
            self.add_error(None, gettext("An item can no longer go. Check the list, and press Transmit again."))
        self.check_rows()

    def entries(self) -> list[BundleEntry]:
        return [entry for row in self.rows if (entry := row.entry(self.cleaned_data.get("common_file")))]

    def hide_errors(self) -> None:
        """Show the page again as it was typed, without judging it."""
        for form in (self, *self.rows):
            form.errors.clear()
