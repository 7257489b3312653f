"""The register's divisions and sections, each with its default supplier and the one that an imported log suggests."""

from collections import Counter
from dataclasses import dataclass, field

from handover.models import DefaultSupplier
from handover.services.routing.scopes import closest, normalize_scope, scope_key, scopes_of
from handover.services.submittals.register import current_items
from handover.services.tracking.divisions import _division_labels
from handover.services.tracking.sql import _ImportedCompany
from handover.services.tracking.suppliers import default_suppliers
from portal.tenancy.actors import Actor


@dataclass
class _Scope:
    scope: str
    title: str = ""
    count: int = 0
    own: DefaultSupplier | None = None
    inherited: DefaultSupplier | None = None
    imported: Counter[str] = field(default_factory=Counter)

    @property
    def is_division(self) -> bool:
        return len(self.scope) == 2 and self.scope.isdigit()

    @property
    def suggestion(self) -> str:
        """The company that the log names most often for this section."""
        return self.imported.most_common(1)[0][0] if self.imported else ""


def _register_scopes(actor: Actor) -> list[_Scope]:
    """In order, with each division before its sections. A default that no item uses any longer is listed too."""
    defaults = default_suppliers(actor)
    found = {scope_key(row.scope): _Scope(row.scope, own=row) for row in defaults}
    items = current_items().exclude(section="").annotate(company=_ImportedCompany("extra"))
    for (section, title, company), count in Counter(items.values_list("section", "section_title", "company")).items():
        if not (name := normalize_scope(section)):
            continue
        row = found.setdefault(scope_key(name), _Scope(name))
        row.title, row.count = row.title or title, row.count + count
        if company := " ".join(str(company or "").split()):
            row.imported[company] += count
        if (division := _Scope(scopes_of(name)[-2])).is_division and not row.is_division:
            found.setdefault(division.scope, division).count += count
    divisions = _division_labels(
        {row.scope: f"{row.scope} {row.title}" for row in found.values() if row.count and not row.is_division}
    )
    for row in found.values():
        row.title = row.title or divisions.get(row.scope, "").removeprefix(row.scope).strip()
        row.inherited = None if row.own else closest(defaults, row.scope)
    return [found[key] for key in sorted(found)]
