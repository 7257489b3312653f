from django.contrib.contenttypes.fields import GenericForeignKey

from handover.models.base import AboutRecord, DescribedRecord, any_id, any_type, reference, text


class Issue(DescribedRecord, AboutRecord):
    other_subject_type = any_type()
    other_subject_id = any_id()
    other_subject = GenericForeignKey("other_subject_type", "other_subject_id")
    risk = text()
    chance = text()
    impact = text()
    owner = reference("Contact")
    mitigation = text()
