"""Check a model against an owner's Information Delivery Specification (IDS), using ifctester."""

from pathlib import Path
from typing import Any

from handover.exchange.ifc.conformance.report import MAX_FAULTS_LISTED, ConformanceSection, RequirementResult
from handover.exchange.ifc.model import describe_entity

MAX_IDS_SIZE = 10 << 20


def check_ids(file: Any, content: bytes) -> ConformanceSection:
    try:
        specified = _read(content)
        specified.validate(file)
    except Exception as error:
        # ifctester raises the errors of three other libraries, and its own for a bad pattern or class.
        cause = getattr(getattr(error, "xml_error", None), "reason", None) or str(error) or type(error).__name__
        return ConformanceSection("ids", "IDS", [], f"The IDS file could not be used: {' '.join(cause.split())[:300]}")
    return ConformanceSection(
        "ids", f"IDS: {specified.info['title']}", [_result(each) for each in specified.specifications]
    )


def _read(content: bytes) -> Any:
    import ifctester.ids
    import xmlschema
    from defusedxml import ElementTree

    # The schema refers to other schemas by URL, and a check must not fetch anything.
    schema = xmlschema.XMLSchema(str(Path(ifctester.ids.__file__).with_name("ids.xsd")), allow="local")
    namespaces = {"": "http://standards.buildingsmart.org/IDS", "xs": "http://www.w3.org/2001/XMLSchema"}
    ElementTree.fromstring(content, forbid_dtd=True)
    resource = xmlschema.XMLResource(content, allow="none")
    return ifctester.ids.Ids().parse(schema.decode(resource, strip_namespaces=True, namespaces=namespaces))


def _result(specification: Any) -> RequirementResult:
    is_forbidden = specification.maxOccurs == 0
    level = "forbidden" if is_forbidden else "mandatory" if specification.minOccurs else "where it applies"
    reasons: dict[str, list[str]] = {}
    for entity in specification.applicable_entities if is_forbidden else ():
        reasons[describe_entity(entity)] = ["It is not allowed in the model"]
    for requirement in specification.requirements:
        for failure in requirement.failures:
            reasons.setdefault(describe_entity(failure["element"]), []).append(failure["reason"])
    faults = [f"{entity}: {'; '.join(why)}" for entity, why in reasons.items()]
    if specification.status is False and not faults:
        faults = ["The model has nothing that this specification applies to."]
    scope = "; ".join(facet.to_string("applicability") for facet in specification.applicability)
    checked = max(len(specification.applicable_entities), len(faults))
    return RequirementResult(level, scope, specification.name, checked, len(faults), faults[:MAX_FAULTS_LISTED])
