"""Template tags and filters that are available in every template."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from django import template
from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from portal.generic.display import MAX_CELL_ITEMS, DisplayValue, display_values, format_value
from portal.tenancy.scoping import project_url

register = template.Library()
register.simple_tag(project_url)
register.filter("text", format_value)

_CELL_LENGTH = 140
_MAX_NOWRAP_LENGTH = 17


@register.simple_tag
def single_sign_on() -> str:
    return settings.OIDC_NAME if settings.OIDC_URL else ""


@register.filter
def day(moment: datetime | None) -> str:
    return format_value(moment and timezone.localdate(moment))


@register.filter
def pieces(shown: list[DisplayValue]) -> SafeString:
    return format_html_join(", ", "{}", ((_render_piece(piece),) for piece in shown))


def _render_piece(piece: DisplayValue) -> Any:
    if piece.picture:
        html = '<a href="{}"><img class="thumbnail" src="{}" alt="{}" loading="lazy"></a>'
        return format_html(html, piece.url, piece.picture, piece.text)
    if piece.as_imported:
        return format_html(
            '<span class="as-imported">{} <small>({})</small></span>', piece.text, gettext("as imported")
        )
    if piece.tone:
        return format_html('<span class="tag {}">{}</span>', piece.tone, piece.text)
    if not piece.url and len(piece.text) <= _MAX_NOWRAP_LENGTH and piece.text[:1].isdigit():
        # A date or a section number reads badly over two lines.
        return format_html('<span class="text-nowrap">{}</span>', piece.text)
    return format_html('<a href="{}">{}</a>', piece.url, piece.text) if piece.url else piece.text


@register.simple_tag
def cell(row: models.Model, name: str, link: bool = False, shown: list[DisplayValue] | None = None) -> SafeString:
    """Render a field, shortened to fit a table cell. With `link`, it links to the row's own page."""
    shown = display_values(row, name) if shown is None else shown
    if link:
        shown = [DisplayValue(shown[0].text if shown else str(row), row.get_absolute_url())]  # type: ignore[attr-defined]
    short = [
        p if len(p.text) <= _CELL_LENGTH else replace(p, text=f"{p.text[:_CELL_LENGTH]}…")
        for p in shown[:MAX_CELL_ITEMS]
    ]
    more = len(shown) - len(short) + getattr(row, "left_out", {}).get(name, 0)
    if more:
        short.append(DisplayValue(gettext("and {more:,} more").format(more=more)))
    return pieces(short)
