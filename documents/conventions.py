"""A project's suitability codes, revision labels and naming pattern, following ISO 19650."""

import re
from pathlib import PurePosixPath
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from documents.models import Conventions, State, Version
from portal.generic.display import field_label
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS

_FIELD = re.compile(r"\{([^{}]+)\}")
_LABEL = re.compile(r"(.*?)([0-9]{1,6}|[A-Z])")


def codes_text(codes: list[dict[str, str]], state: str) -> str:
    return "\n".join(f"{each['code']}: {each['title']}" for each in codes if each["state"] == state)


def fields_text(fields: dict[str, list[str]]) -> str:
    return "\n".join(f"{name}: {', '.join(codes)}" for name, codes in fields.items())


def _audit_values(conventions: Conventions) -> dict[str, str]:
    texts = {name: getattr(conventions, name) for name in ("shared_label", "published_label", "pattern")}
    codes = "\n".join(codes_text(conventions.codes, state) for state in (State.SHARED, State.PUBLISHED))
    return texts | {"codes": codes, "fields": fields_text(conventions.fields)}


def set_conventions(*, actor: Actor, **values: Any) -> None:
    """Save the project's conventions. Existing versions keep their codes and revision labels."""
    new = Conventions(**values)
    for name in ("shared_label", "published_label"):
        if not _LABEL.fullmatch(getattr(new, name)):
            raise ValidationError(
                {name: gettext("End the label with a number or a capital letter. Later revisions count up from it.")}
            )
    names = _FIELD.findall(new.pattern)
    if new.pattern and not (0 < len(names) <= 20 and all(_FIELD.split(new.pattern)[2:-1:2])):
        raise ValidationError(
            {"pattern": gettext("Put each of up to 20 fields in braces, with a separator such as - between them.")}
        )
    if unknown := [name for name in new.fields if name not in names]:
        raise ValidationError({"fields": gettext("The pattern has no field {{{unknown}}}.").format(unknown=unknown[0])})
    with actor.writing(ADMINS):
        old_values, new_values = _audit_values(Conventions.current()), _audit_values(new)
        if changes := [
            (field_label(Conventions, name), old_values[name], new_values[name])
            for name in new_values
            if old_values[name] != new_values[name]
        ]:
            stored, _ = Conventions.objects.update_or_create(project=actor.project, defaults=values)
            audit.log(actor, "changed", stored, changes)


def _increment_label(label: str) -> str:
    start, end = found.groups() if (found := _LABEL.fullmatch(label)) else (label, "0")
    if end.isdigit():
        return f"{start}{int(end) + 1:0{len(end)}}"
    return f"{start}AA" if end == "Z" else start + chr(ord(end) + 1)


def next_label(version: Version, state: State) -> str:
    """The document's next unused revision label in the series for this state."""
    conventions = Conventions.current()
    label = conventions.published_label if state == State.PUBLISHED else conventions.shared_label
    series = re.compile(
        re.escape(label.rstrip("0123456789")) + "[0-9]+" if label[-1].isdigit() else f"{re.escape(label[:-1])}[A-Z]+"
    )
    if series.fullmatch(version.revision):
        return version.revision
    used = labels_used(version)
    if own := [each for each in used if series.fullmatch(each)]:
        label = max(own, key=lambda each: (len(each), each))
    while label in used:
        label = _increment_label(label)
    return label


def labels_used(version: Version) -> set[str]:
    rows = version.document.versions.exclude(pk=version.pk).values_list("revision", "shared_as")
    return {label for row in rows for label in row if label}


def check_suitability_code(code: str, state: State) -> None:
    listed = [each["code"] for each in Conventions.current().codes if each["state"] == state]
    if code and code not in listed:
        choice = (
            gettext("Choose from {listed}.").format(listed=", ".join(listed)) if listed else gettext("Leave it blank.")
        )
        raise ValidationError(
            {
                "suitability": gettext("{code} is not a suitability code for {label} documents. {choice}").format(
                    code=code, label=state.label.lower(), choice=choice
                )
            }
        )


def _pattern_mismatch(conventions: Conventions, name: str) -> str:
    pieces = _FIELD.split(conventions.pattern)
    shape = "".join("([^\\W_]+)" if index % 2 else re.escape(piece) for index, piece in enumerate(pieces))
    # A revision or a description may follow the name.
    if not (found := re.match(rf"{shape}(?![^\W_])", name[:300])):
        return gettext("does not follow the pattern {pattern}").format(pattern=conventions.pattern)
    for field, code in zip(pieces[1::2], found.groups(), strict=True):
        if (codes := conventions.fields.get(field)) and code not in codes:
            return gettext("has {code} for {field}, which may be {codes}").format(
                code=code, field=field, codes=", ".join(codes)
            )
    return ""


def naming_error(conventions: Conventions, version: Version) -> str:
    """Why the version breaks the naming pattern, or an empty string.

    Either the file name or the document's title may match, so editing the title can correct a supplier's file name.
    """
    if not conventions.pattern or not _pattern_mismatch(conventions, PurePosixPath(version.filename).stem):
        return ""
    why = _pattern_mismatch(conventions, version.document.title)
    return why and f"“{version.document.title}” {why}."
