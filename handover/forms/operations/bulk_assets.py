"""Forms for recording many installations at once."""

from typing import Any

from django import forms

from handover.forms.operations.install import InstallationForm
from handover.models import Component

GRID_FIELDS = ("manufacturer", "model_number", "serial_number", "tag_number", "installed_on")


class InstallationGridForm(forms.Form):
    def __init__(self, *args: Any, assets: list[Any], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.rows = []
        for asset in assets:
            old = next(iter(asset.installed), None)
            for name, field in InstallationForm().fields.items():
                if name in (*GRID_FIELDS, "seen"):
                    field.widget.attrs["aria-label"] = f"{field.label or name.capitalize()}: {asset}"
                    # The initial values are posted too, so that only edited cells count as changed.
                    field.show_hidden_initial = name != "seen"
                    field.initial = getattr(old, name, None) if name != "seen" else old and old.modified_at.isoformat()
                    self.fields[f"{name}_{asset.pk}"] = field
            self.rows.append((asset, [self[f"{name}_{asset.pk}"] for name in GRID_FIELDS], self[f"seen_{asset.pk}"]))

    def changes(self) -> list[tuple[Component, dict[str, Any], str]]:
        data, changed = self.cleaned_data, set(self.changed_data)
        rows = [
            (
                asset,
                {name: data[cell.name] for name, cell in zip(GRID_FIELDS, cells, strict=True) if cell.name in changed},
                data[seen.name],
            )
            for asset, cells, seen in self.rows
        ]
        return [row for row in rows if row[1]]
