"""The divisions of a specification, and the titles of a project's sections."""

from django.db.models import Case, Max, QuerySet, TextField, Value, When
from django.db.models.functions import Substr
from django.db.models.lookups import In

from handover.exchange.register.titles import _in_title_case
from handover.models import RegisterItem

_TITLES = {
    "00": "Procurement and Contracting Requirements",
    "01": "General Requirements",
    "02": "Existing Conditions",
    "03": "Concrete",
    "04": "Masonry",
    "05": "Metals",
    "06": "Wood, Plastics, and Composites",
    "07": "Thermal and Moisture Protection",
    "08": "Openings",
    "09": "Finishes",
    "10": "Specialties",
    "11": "Equipment",
    "12": "Furnishings",
    "13": "Special Construction",
    "14": "Conveying Equipment",
    "21": "Fire Suppression",
    "22": "Plumbing",
    "23": "Heating, Ventilating, and Air Conditioning (HVAC)",
    "25": "Integrated Automation",
    "26": "Electrical",
    "27": "Communications",
    "28": "Electronic Safety and Security",
    "31": "Earthwork",
    "32": "Exterior Improvements",
    "33": "Utilities",
    "34": "Transportation",
    "35": "Waterway and Marine Construction",
    "40": "Process Interconnections",
    "41": "Material Processing and Handling Equipment",
    "42": "Process Heating, Cooling, and Drying Equipment",
    "43": "Process Gas and Liquid Handling, Purification, and Storage Equipment",
    "44": "Pollution and Waste Control Equipment",
    "45": "Industry-Specific Manufacturing Equipment",
    "46": "Water and Wastewater Equipment",
    "48": "Electrical Power Generation",
}
# Where the 16 divisions of five-digit section numbers differ.
_OLD_TITLES = {
    "02": "Site Construction",
    "06": "Wood and Plastics",
    "08": "Doors and Windows",
    "14": "Conveying Systems",
    "15": "Mechanical",
    "16": "Electrical",
}
_NUMBERS = [f"{number:02}" for number in range(100)]


def _division() -> Case:
    """An item's division, or blank if its section does not start with two digits."""
    start = Substr("section", 1, 2, output_field=TextField())
    return Case(When(In(start, _NUMBERS), then=start), default=Value(""), output_field=TextField())


def _section_label(section: str, title: str) -> str:
    return f"{section} {_in_title_case(title)}".strip()


def _section_labels(items: QuerySet[RegisterItem]) -> dict[str, str]:
    """`08 71 00 Door Hardware` by `08 71 00`, for each section in use."""
    titles = items.exclude(section="").order_by("section").values_list("section").annotate(Max("section_title"))
    return {section: _section_label(section, title) for section, title in titles}


def _division_labels(sections: dict[str, str]) -> dict[str, str]:
    """`08 Openings` by `08`, for the divisions of these sections."""
    labels = {}
    for section in sections:
        if (number := section[:2]) in _NUMBERS:
            is_old = len(digits := section.partition(".")[0]) == 5 and digits.isdigit()
            title = (is_old and _OLD_TITLES.get(number)) or _TITLES.get(number, "")
            labels[number] = f"{number} {title}".strip()
    return labels
