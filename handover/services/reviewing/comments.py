"""Comments and markup: the reviewers' on transmitted files, and the contractor's on files about to be transmitted."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext, ngettext

from documents.inspecting.formats import suffix_of
from documents.inspecting.previews import page_sizes
from documents.markup.shapes import Shape, ShapeError
from documents.models import Version
from handover.models import Comment, Draft, RegisterItem, Stamp, TransmittedFile
from handover.services.submittals.rights import CONTRACTORS, OWNERS_SIDE
from handover.services.submittals.transitions import STEPS, require_step
from portal.errors import Refused
from portal.generic.display import format_value
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Roles, Side
from portal.tenancy.scoping import in_project

COMMENTERS: Roles = OWNERS_SIDE | CONTRACTORS
_MOST_UNCOUNTED_PAGES = 10_000


def sent_comments() -> QuerySet[Comment]:
    """The comments and markup that an action or a transmittal has sent."""
    return Comment.objects.exclude(action=None, transmittal=None)


def _own_side_or_sent(actor: Actor) -> QuerySet[Comment]:
    return Comment.objects.filter(actor.own_side_filter() | Q(action__isnull=False) | Q(transmittal__isnull=False))


def _readable(actor: Actor) -> QuerySet[Comment]:
    return _own_side_or_sent(actor).filter(withdrawn_at=None)


def visible_comments(actor: Actor) -> QuerySet[Comment]:
    """The comments and markup on transmitted files: those of the actor's side, and those that were sent."""
    return _readable(actor).exclude(file=None)


def unsent_comments(files: Sequence[TransmittedFile], *, with_left_out: bool = False) -> QuerySet[Comment]:
    """The comments and markup of the owner's side that an action on these files sends by default."""
    unsent = Comment.objects.filter(file__in=files, side=Side.OWNER, action=None, withdrawn_at=None)
    return unsent if with_left_out else unsent.filter(is_left_out=False)


def draft_markup(actor: Actor, version_id: int) -> QuerySet[Comment]:
    """The contractor's markup on a file that has not been transmitted."""
    return _readable(actor).filter(draft_file=version_id, file=None)


def shown_author(actor: Actor, comment: Comment) -> str:
    """Outside the owner's side, its comments are in the name of the company that took the action."""
    if comment.side != Side.OWNER or actor.has(OWNERS_SIDE):
        return comment.by
    return comment.action.company if comment.action else ""


def may_change(actor: Actor, comment: Comment) -> bool:
    """A reviewer changes only their own. The contractor's is all transmitted, so any colleague may correct it."""
    if comment.is_sent:
        return False
    if comment.side == Side.CONTRACTOR:
        return actor.has(CONTRACTORS)
    is_own = comment.author_id == actor.user.pk if actor.user else actor.is_operator
    return actor.has(OWNERS_SIDE) and is_own


def _require_page(version: Version, page: int) -> None:
    # We cannot count the pages of a PDF that has a password, but the person may have opened it in their browser.
    pages = len(page_sizes(version)) or (_MOST_UNCOUNTED_PAGES if suffix_of(version.filename) == ".pdf" else 1)
    if not 1 <= page <= pages:
        raise ValidationError(
            {"page": ngettext("The file has {count} page.", "The file has {count} pages.", pages).format(count=pages)}
        )


def _shape(markup: Any) -> Shape:
    try:
        return Shape.from_json(markup)
    except ShapeError as error:
        raise ValidationError({"markup": str(error)}) from error


def _new_markup(actor: Actor, markup: Any, side: str) -> dict[str, Any] | None:
    """A stamp's words come from the project, so that nobody can stamp in another's name."""
    if markup is None:
        return None
    shape = _shape(markup)
    if shape.picture:
        raise ValidationError({"markup": gettext("A picture can only come from an uploaded PDF.")})
    if shape.kind != "stamp":
        return replace(shape, text="").as_json()
    if side != Side.CONTRACTOR:
        raise ValidationError({"markup": gettext("The official action adds the reviewer's stamp.")})
    lines = [Stamp.current().contractor_wording, actor.company, f"{actor}, {format_value(timezone.localdate())}"]
    return replace(shape, text="\n".join(str(line) for line in lines if line)).as_json()


def _require_content(comment: Comment) -> None:
    if not comment.text.strip() and (not comment.markup or comment.markup["kind"] in ("text", "callout")):
        raise ValidationError({"text": gettext("Write the comment.")})


def _log(actor: Actor, verb: str, item: RegisterItem, comment: Comment, old: str, new: str) -> None:
    name = comment.file or (comment.draft_file and comment.draft_file.filename)
    audit.log(actor, verb, item, [(f"{name}, page {comment.page}", old, new)], side=comment.side)


def _add(actor: Actor, item: RegisterItem, side: str, markup: Any, key: str, **values: Any) -> Comment:
    if key:
        values["source_name"] = f"key:{key}"
        same = {name: value for name, value in values.items() if name != "text"}
        if added := Comment.objects.filter(side=side, author=actor.user, **same).first():
            return added
    markup = _new_markup(actor, markup, side)
    comment = Comment(project=actor.project, side=side, by=str(actor), author=actor.user, markup=markup, **values)
    _require_content(comment)
    comment.save()
    _log(actor, "commented", item, comment, "", comment.summary)
    return comment


def add_comment(*, actor: Actor, file_id: int, page: int, text: str = "", markup: Any = None, key: str = "") -> Comment:
    """Add a reviewer's comment, a piece of markup, or both, to a transmitted file.

    `key` makes the call safe to repeat: if the person already used it on this page, that comment is returned.
    """
    actor.require(STEPS["comment"].roles)
    with in_project(actor.project):
        file = TransmittedFile.objects.get(pk=file_id)
    _require_page(file.version, page)
    with actor.writing(STEPS["comment"].roles):
        item = file.transmittal.item
        require_step(actor, item, "comment")
        return _add(actor, item, Side.OWNER, markup, key, file=file, page=page, text=text)


def accepted_draft_of(version_id: int | None) -> Draft:
    if draft := Draft.objects.filter(versions=version_id, state=Draft.State.TAKEN).select_related("item").first():
        return draft
    raise Refused(gettext("This file is not in an accepted draft. It may have been transmitted or returned."))


def mark_up_draft(
    *, actor: Actor, version_id: int, page: int, text: str = "", markup: Any = None, key: str = ""
) -> Comment:
    """Add the contractor's comment, markup or stamp to a file in an accepted draft. Its transmittal sends them."""
    actor.require(CONTRACTORS)
    with in_project(actor.project):
        version = accepted_draft_of(version_id).versions.get(pk=version_id)
    _require_page(version, page)
    with actor.writing(CONTRACTORS):
        item = accepted_draft_of(version_id).item
        return _add(actor, item, Side.CONTRACTOR, markup, key, draft_file=version, page=page, text=text)


def _get_changeable(actor: Actor, comment_id: int, *, even_withdrawn: bool = False) -> tuple[Comment, RegisterItem]:
    comment = (_own_side_or_sent if even_withdrawn else _readable)(actor).get(pk=comment_id)
    if comment.is_sent:
        raise Refused(gettext("This comment has been sent, so it cannot be changed."))
    if not may_change(actor, comment):
        raise PermissionDenied(gettext("Only its author can change a comment."))
    if comment.file is None:
        return comment, accepted_draft_of(comment.draft_file_id).item
    require_step(actor, comment.file.transmittal.item, "comment")
    return comment, comment.file.transmittal.item


def change_comment(*, actor: Actor, comment_id: int, text: str | None = None, markup: Any = None) -> Comment:
    """Change an unsent comment's text, or its markup's position, size or colour. None leaves either as it is."""
    with actor.writing(COMMENTERS):
        comment, item = _get_changeable(actor, comment_id)
        old = comment.text
        if markup is not None:
            if not (comment.markup and isinstance(markup, dict)):
                raise ValidationError({"markup": gettext("Only existing markup can be moved or changed.")})
            fixed = {name: comment.markup.get(name, "") for name in ("kind", "text", "picture")}
            comment.markup = _shape(comment.markup | markup | fixed).as_json()
        comment.text = old if text is None else text
        _require_content(comment)
        comment.save(update_fields=["text", "markup"])
        if comment.text != old:
            _log(actor, "comment_changed", item, comment, old, comment.text)
    return comment


def withdraw_comment(*, actor: Actor, comment_id: int) -> None:
    """Withdraw an unsent comment. It is safe to repeat."""
    with actor.writing(COMMENTERS):
        comment, item = _get_changeable(actor, comment_id, even_withdrawn=True)
        if not comment.withdrawn_at:
            comment.withdrawn_at = timezone.now()
            comment.save(update_fields=["withdrawn_at"])
            _log(actor, "comment_withdrawn", item, comment, comment.summary, "")


def restore_comment(*, actor: Actor, comment_id: int) -> Comment:
    """Undo the withdrawal of a comment. It is safe to repeat."""
    with actor.writing(COMMENTERS):
        comment, item = _get_changeable(actor, comment_id, even_withdrawn=True)
        if comment.withdrawn_at:
            comment.withdrawn_at = None
            comment.save(update_fields=["withdrawn_at"])
            _log(actor, "comment_restored", item, comment, "", comment.summary)
    return comment


def earlier_files(file: TransmittedFile) -> list[TransmittedFile]:
    """The files that this one replaces, newest revision first."""
    earlier = []
    while replaced := file.replaces:
        earlier.append(file := replaced)
    return earlier


def earlier_comments(file: TransmittedFile) -> QuerySet[Comment]:
    """The comments that were sent back on the files that this one replaces, newest revision first."""
    comments = Comment.objects.filter(file__in=earlier_files(file)).exclude(action=None)
    return comments.select_related("action", "file__transmittal").order_by("-file_id", "page", "pk")


def check_off_comment(*, actor: Actor, comment_id: int, is_answered: bool = True) -> Comment:
    """Record whether the resubmittal answers a comment that was sent back."""
    with actor.writing(OWNERS_SIDE):
        comment = visible_comments(actor).get(pk=comment_id)
        if not comment.action:
            raise Refused(gettext("Only a comment that an action sent can be checked off."))
        item = comment.action.transmittal.item
        require_step(actor, item, "comment")
        if bool(comment.checked_by) != is_answered:
            comment.checked_by = str(actor) if is_answered else ""
            comment.save(update_fields=["checked_by"])
            _log(actor, "comment_checked" if is_answered else "comment_unchecked", item, comment, "", comment.summary)
    return comment
