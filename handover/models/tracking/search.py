"""Finding submittals by the numbers that people quote: `#368`, `087100` and `08 71 00-2.1`."""

import re

from django.db.models import Exists, Q, TextField, Value
from django.db.models.functions import Replace
from django.db.models.lookups import IExact, StartsWith

from handover.models.register import RegisterItem
from handover.models.transmittals import Transmittal

_ITEM = re.compile(r"(?<!\S)# ?(\S+)")
_SECTION = re.compile(
    r"(?<!\S)(\d\d[ .-]?\d\d[ .-]?\d\d(?:\.\d+(?: \d\d)?)?)(?: ?[-–] ?(\d{1,8})(?:\.(\d{1,4}))?)?(?!\S)", re.ASCII
)
_ANY_TRANSMITTAL = re.compile(r"(.+)-(\d{1,8})(?:\.(\d{1,4}))?", re.ASCII)


def _unspaced(name: str) -> Replace:
    return Replace(name, Value(" "), Value(""), output_field=TextField())


def _in_text(phrase: str) -> Q:
    return Q(name__icontains=phrase) | Q(number__icontains=phrase) | Q(description__icontains=phrase)


def _none_match(condition: Q) -> Q:
    return Q(~Exists(RegisterItem.objects.filter(condition)))


def _transmitted_as(series: str, sequence: str, revision: str | None) -> Q:
    sent = Transmittal.objects.filter(IExact(_unspaced("series"), series.replace(" ", "")), sequence=int(sequence))
    return Q(pk__in=(sent.filter(revision=int(revision)) if revision else sent).values("item"))


def _by_quoted_numbers(query: str) -> tuple[Q, str]:
    """The condition for the item, section and transmittal numbers in a query, and the query's other words."""
    found, query = Q(), " ".join(query.split())
    if item := _ITEM.search(query):
        # Where no item has the number, it is part of a text, such as "#4 rebar".
        numbered = Q(number__iexact=item[1])
        found &= numbered | (_in_text(item[0]) & _none_match(numbered))
        query = query.replace(item[0], "", 1)
    if section := _SECTION.search(query):
        digits = re.sub(r"^(\d\d)[ .-]?(\d\d)[ .-]?", r"\1\2", section[1]).replace(" ", "")
        if section[2]:
            found &= _transmitted_as(digits, section[2], section[3]) | Q(number__iexact=section[0])
        else:
            # Requirements often cite other sections, so the text counts only if there is no such section.
            within = Q(StartsWith(_unspaced("section"), digits))
            in_text = _in_text(section[0]) & _none_match(within)
            found &= within | Q(number__iexact=section[0]) | in_text
        query = query.replace(section[0], "", 1)
    return found, query.strip()


def _by_transmittal_number(query: str) -> Q:
    """The items sent under this number, in a series of any form. It matches nothing if the query is no such number."""
    number = _ANY_TRANSMITTAL.fullmatch(query.strip())
    return _transmitted_as(number[1], number[2], number[3]) if number else Q(pk__in=[])
