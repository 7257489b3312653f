"""Values for model fields, chosen so that they can be recognised in an export."""

from datetime import UTC, date, datetime, timedelta
from itertools import count

from django.contrib.contenttypes.fields import GenericForeignKey

from handover import models
from handover.exchange.cobie.flatten import DOCUMENT_CATEGORY_OF
from handover.exchange.site.features import SURVEY, FeatureGeometry
from handover.exchange.site.georeference import Georeference
from handover.exchange.tables.values import number_text
from handover.models.base import RecordModel
from handover.models.schema import MODEL_OF, data_fields

# The exports parse these texts. Each is given with the part of it to look for.
_PARSED_TEXTS = {
    "site.geo_reference": (Georeference(latitude=51.5, longitude=-0.1, elevation=9001.25).as_text(), "9001.25"),
    "sitefeature.geo_kind": (SURVEY, SURVEY),
    "sitefeature.geo_body": (FeatureGeometry(points=[[9002.25, 0, 0]]).as_text(), "9002.25"),
    "space.geo_shape": ("0.0 3.0 POLYGON ((0 0, 0 9003.25, 4 0, 0 0))", "9003.25"),
    "space.geo_areas": ("Computed from the outline",) * 2,
    "component.geo_shape": ("0.0 3.0 POLYGON ((0 0, 0 9004.25, 4 0, 0 0))", "9004.25"),
}


class FilledProject:
    """One record of each kind with a value in every data field. No two fields have the same value, except flags."""

    def __init__(self, project):
        self.project, self.numbers = project, count(1000)
        self.values, self.rows, self.facility = {}, {}, None
        self.facility = self.rows["facility"] = self.fill("facility")
        self.rows |= {kind: self.fill(kind) for kind in MODEL_OF if kind != "facility"}
        for kind in DOCUMENT_CATEGORY_OF:
            self.add(models.DocumentLink, subject=self.rows[kind])

    def fill(self, kind):
        fields = data_fields(MODEL_OF[kind])
        values = {name: self.new_value(f"{kind}.{name}", field) for name, field in fields.items()}
        self.values |= {f"{kind}.{name}": value for name, value in values.items()}
        single = {name: value for name, value in values.items() if not fields[name].many_to_many}
        row = MODEL_OF[kind].objects.create(project=self.project, **single)
        for name in values.keys() - single.keys():
            getattr(row, name).set(values[name])
        return row

    def new_value(self, label, field):
        if label in _PARSED_TEXTS:
            return _PARSED_TEXTS[label][0]
        if isinstance(field, GenericForeignKey):
            return self.add(models.Component)
        if field.related_model is models.Facility:
            return self.facility
        if field.is_relation:
            if not issubclass(field.related_model, RecordModel):
                return [] if field.many_to_many else None
            return [self.add(field.related_model)] if field.many_to_many else self.add(field.related_model)
        number = next(self.numbers)
        text, day = f"Text{number}x", date(2030, 1, 1) + timedelta(number)
        samples = {
            "TextField": text,
            "CharField": text,
            "FloatField": number + 0.125,
            "BooleanField": True,
            "DateField": day,
            "DateTimeField": datetime(day.year, day.month, day.day, 12, tzinfo=UTC),
        }
        assert field.get_internal_type() in samples, f"A Dataset cannot hold {label}. Use one of {', '.join(samples)}."
        return samples[field.get_internal_type()]

    def add(self, model, **values):
        """A record for one reference to point to. It leads on to a product type, as COBie's rows need."""
        fields = data_fields(model)
        values["email" if model is models.Contact else "name"] = f"Target{next(self.numbers)}x"
        for name in ("facility", "product_type", "component", "item"):
            if name in fields:
                values[name] = self.new_value("", fields[name])
        row = model.objects.create(project=self.project, **values)
        if model is models.System:
            row.components.add(self.add(models.Component))
        return row

    def spellings(self, label):
        """The ways in which a file may write the field's value. References and flags have none of their own."""
        value = self.values[label]
        if label in _PARSED_TEXTS:
            return [_PARSED_TEXTS[label][1]]
        if isinstance(value, datetime):
            return [f"{value:%Y-%m-%d}", f"{value:%d-%b-%Y}", str(int(value.timestamp()))]
        if isinstance(value, date):
            return [f"{value:%Y-%m-%d}", f"{value:%d-%b-%Y}"]
        return [number_text(value)] if isinstance(value, float) else [value] if isinstance(value, str) else []


def other_values(row, name):
    """Values that differ from the one that a row's field has. A constraint may refuse some of them."""
    field, value = row._meta.get_field(name), getattr(row, name)
    if field.is_relation:
        values = [*field.related_model._base_manager.order_by("-pk"), *[None] * field.null]
    elif field.choices:
        values = [choice for choice, _ in field.flatchoices]
    elif isinstance(value, int) and not isinstance(value, bool):
        values = [value + 7]
    else:
        values = {
            "JSONField": [{"other": "value"} if isinstance(value, dict) else [["other", "value"]]],
            "BooleanField": [True, False],
            "DateField": [date(2020, 1, 1)],
            "DateTimeField": [datetime(2020, 1, 1, tzinfo=UTC)],
        }.get(field.get_internal_type(), ["7"])
    return [each for each in values if each != value]
