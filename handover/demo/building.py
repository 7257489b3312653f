"""The demo's data. Every firm and product in it is invented."""

from dataclasses import dataclass
from datetime import UTC, date, datetime

from handover.exchange.core.dataset import Dataset, Record, Value

NAME = "Riverside Library"
_CREATED = datetime(2026, 3, 2, 9, tzinfo=UTC)
_HANDOVER = date(2026, 10, 1)

_FIRMS = {
    "designer": ("Demo Design Studio", "Architect"),
    "contractor": ("Demo Builders", "Contractor"),
    "heating": ("Demo Heating Works", "Manufacturer"),
    "lighting": ("Demo Lighting", "Manufacturer"),
    "joinery": ("Demo Joinery", "Manufacturer"),
}
_ROOMS = {
    "Ground floor": {"G01": ("Entrance hall", 32.0), "G02": ("Reading room", 118.0), "G03": ("Plant room", 18.5)},
    "First floor": {"101": ("Study room", 64.0), "102": ("Office", 21.0), "103": ("Store", 12.5)},
}


@dataclass(frozen=True)
class DemoProduct:
    name: str
    maker: str
    model: str
    tag: str
    system: str
    places: str
    """The room of each asset, separated by spaces. A door's two rooms are joined by a plus sign."""
    millimetres: tuple[int, int, int]
    cost: int
    warranty_years: int
    rating: tuple[str, str, str]


PRODUCTS = (
    DemoProduct("Boiler", "heating", "DH-60", "B", "Heating", "G03", (600, 480, 850), 4200, 5, ("Output", "60", "kW")),
    DemoProduct("Pump", "heating", "DP-25", "P", "Heating", "G03 G03", (180, 150, 210), 640, 2, ("Flow", "1.2", "l/s")),
    DemoProduct(
        "Radiator", "heating", "DR-12", "R", "Heating", "G01 G02 G02 101 102", (1200, 100, 600), 210, 10,
        ("Output", "1.8", "kW"),
    ),
    DemoProduct(
        "Pendant light", "lighting", "DL-40", "L", "Lighting", "G01 G02 G02 G02 101 101 102 103", (400, 400, 250), 180,
        5, ("Power", "32", "W"),
    ),
    DemoProduct(
        "Fire door", "joinery", "DJ-FD30", "D", "Fire doors", "G01+G02 G01+G03 101+102", (926, 54, 2040), 890, 3,
        ("Fire rating", "30", "minute"),
    ),
)  # fmt: skip

_CLASSES = {
    "Boiler": "IfcBoilerType",
    "Pump": "IfcPumpType",
    "Radiator": "IfcSpaceHeaterType",
    "Pendant light": "IfcLightFixtureType",
    "Fire door": "IfcDoorType",
}
_DOOR = {"OperationType": "Single swing left", "FireExit": "No", "IsExternal": "No", "GlazingAreaFraction": "0.15"}
_ROOM = {"IsExternal": "No", "FloorFinish": "Linoleum", "CeilingFinish": "Acoustic tiles", "WallFinish": "Paint"}
_BOILER_SERVICE = ("Isolate the gas and the power.", "Clean the burner and change the gasket.", "Test the flue gas.")


class _Builder:
    def __init__(self) -> None:
        self.dataset = Dataset()
        self.firms: dict[str, Record] = {}

    def add(self, kind: str, /, **values: Value) -> Record:
        record = self.dataset.add(kind, **values)
        if record.anchor is record:
            record.values |= {"created_by": self.firms.get("designer", record), "created_on": _CREATED}
        return record

    def describe(self, subject: Record, values: dict[str, str], unit: str = "") -> None:
        for name, value in values.items():
            self.add(
                "attribute",
                name=name,
                value=value,
                category="As Built",
                subject=subject,
                **{"unit": unit} if unit else {},
            )


def build_demo_dataset() -> Dataset:
    builder = _Builder()
    add, firms = builder.add, builder.firms
    for number, (key, (company, role)) in enumerate(_FIRMS.items()):
        firms[key] = add(
            "contact", email=f"{key}@example.com", company=company, category=role, phone=f"555-010{number}"
        )
    facility = add(
        "facility",
        name=NAME,
        category="Library",
        description="A two-storey branch library",
        project_name=NAME,
        linear_units="millimeters",
        area_units="squaremeters",
        volume_units="cubicmeters",
        currency="Euros",
        area_measurement="To the inner face of the walls",
        phase="Handover",
    )
    add("site", facility=facility, name="Riverside")
    spaces = _add_rooms(builder)
    types, systems = {}, {}
    for product in PRODUCTS:
        types[product.name] = kind = _add_type(builder, product)
        if product.system not in systems:
            systems[product.system] = add("system", name=product.system, category=product.system, components=[])
        for number, place in enumerate(product.places.split(), start=1):
            rooms = [spaces[room] for room in place.split("+")]
            asset = add("component", name=f"{product.name} {number}", product_type=kind, spaces=rooms)
            asset.values["description"] = f"{product.name} in the {rooms[0].text('description').lower()}"
            systems[product.system].many("components").append(asset)
            add(
                "installation",
                component=asset,
                serial_number=f"{product.model}-{26000 + number}",
                tag_number=f"{product.tag}-{number:02}",
                installed_on=date(2026, 8, 10 + number),
                warranty_starts_on=_HANDOVER,
            )
    _add_operations(builder, types["Boiler"], systems["Heating"].many("components"))
    return builder.dataset


def _add_rooms(builder: _Builder) -> dict[str, Record]:
    spaces = {}
    for level, (name, rooms) in enumerate(_ROOMS.items()):
        floor = builder.add("floor", name=name, category="Floor", elevation=3600.0 * level, height=3600.0)
        builder.describe(floor, {"NetHeight": "3300"}, "millimeters")
        for number, (use, area) in rooms.items():
            sizes = {"net_area": area, "gross_area": round(area * 1.06, 1), "usable_height": 2900.0}
            spaces[number] = builder.add(
                "space", name=number, description=use, category=use, floor=floor, room_tag=number, **sizes
            )
            builder.describe(spaces[number], _ROOM)
            surfaces = {"NetCeilingArea": f"{area:g}", "NetWallArea": f"{11 * area**0.5:.0f}"}
            builder.describe(spaces[number], surfaces, "squaremeters")
    builder.add(
        "zone", name="Public rooms", category="Occupancy Zone", spaces=[spaces[n] for n in ("G01", "G02", "101")]
    )
    corner = {"x": 0.0, "y": 0.0, "z": 0.0}
    builder.add("coordinate", name="G01", category="box-lowerleft", subject=spaces["G01"], **corner)
    return spaces


def _add_type(builder: _Builder, product: DemoProduct) -> Record:
    maker, (length, width, height) = builder.firms[product.maker], map(float, product.millimetres)
    kind = builder.add(
        "producttype",
        name=product.name,
        category=product.system,
        description=f"{product.name}, model {product.model}",
        ext_object=_CLASSES[product.name],
        asset_type="Fixed",
        manufacturer=maker,
        model_number=product.model,
        replacement_cost=float(product.cost),
        expected_life=20.0,
        life_unit="year",
        nominal_length=length,
        nominal_width=width,
        nominal_height=height,
    )
    builder.add(
        "warranty",
        product_type=kind,
        parts_guarantor=maker,
        parts_duration=float(product.warranty_years),
        labour_guarantor=builder.firms["contractor"],
        labour_duration=1.0,
        duration_unit="year",
    )
    name, value, unit = product.rating
    builder.describe(kind, {name: value}, unit)
    builder.describe(kind, _DOOR if product.name == "Fire door" else {})
    for title, category in (("data sheet", "Product Data"), ("warranty", "Certificates")):
        builder.add(
            "documentlink",
            name=f"{product.name} {title}",
            category=category,
            approval_by="Contractor Certified",
            stage="As Built",
            subject=kind,
            directory="documents",
            file=f"{product.model} {title}.pdf",
        )
    return kind


def _add_operations(builder: _Builder, boiler_type: Record, plant: list[Record]) -> None:
    add, (boiler, pump, standby) = builder.add, plant[:3]
    suppliers = [builder.firms["heating"]]
    add(
        "spare", name="Burner gasket", category="Part", product_type=boiler_type, suppliers=suppliers, part_number="G-7"
    )
    analyser = add("resource", name="Flue gas analyser", category="Tools")
    for step, text in enumerate(_BOILER_SERVICE, start=1):
        add(
            "job",
            name="Boiler service",
            category="PM",
            status="Not Yet Started",
            product_types=[boiler_type],
            description=text,
            task_number=str(step),
            priors=str(max(1, step - 1)),
            duration=20.0,
            duration_unit="minute",
            start="1",
            start_unit="year",
            frequency=1.0,
            frequency_unit="year",
            resources=[analyser] if step == len(_BOILER_SERVICE) else [],
        )
    add("assembly", name="Boiler set", assembly_type="Fixed", parent=boiler, children=[pump, standby])
    ports = {"first_port": "Flow", "second_port": "Inlet"}
    add("connection", name="Primary flow", connection_type="Flow", first=boiler, second=pump, **ports)
    add("impact", name="Gas", impact_type="Cost", stage="Use", subject=boiler, value=3100.0, unit="currency")
    add(
        "issue",
        name="Access to the standby pump",
        category="Safety",
        risk="Low",
        chance="Moderate",
        impact="Low",
        subject=standby,
        description="The pump is above head height.",
        owner=builder.firms["contractor"],
        mitigation="A step is kept in the plant room.",
    )
