"""Members and invitations."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import login, password_validation
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext, gettext_lazy
from django.views.decorators.http import require_http_methods

from portal import mail
from portal.generic.forms import SuggestingInput, form_page
from portal.models import Membership, User
from portal.services import invitations, projects
from portal.tenancy.archiving import _refusal
from portal.tenancy.roles import Role
from portal.tenancy.scoping import project_url
from portal.views.accounts import UserNameForm
from portal.web.routes import ProjectRequest


class MemberForm(forms.Form):
    company = forms.CharField(max_length=200, label=gettext_lazy("Company"))
    roles = forms.MultipleChoiceField(
        choices=Role.choices,
        widget=forms.CheckboxSelectMultiple,
        help_text=gettext_lazy(
            "A supplier needs no account: the contractor can assign a submittal to any e-mail address."
        ),
        label=gettext_lazy("Roles"),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        companies = Membership.objects.order_by("company__name").values_list("company__name", flat=True).distinct()
        self.fields["company"].widget = SuggestingInput(companies)


class InvitationForm(MemberForm):
    email = forms.EmailField(label=gettext_lazy("E-mail"), max_length=254)
    field_order = ["email"]


class AccountForm(UserNameForm):
    password = forms.CharField(
        label=gettext_lazy("Choose a password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        validators=[password_validation.validate_password],
        help_text=gettext_lazy("At least 10 characters."),
    )


def team(request: ProjectRequest) -> HttpResponse:
    context = {
        "members": Membership.objects.filter(ended_at=None).select_related("user", "company"),
        "invitations": invitations.open_invitations().select_related("company"),
    }
    return render(request, "portal/team.html", context)


def invite(request: ProjectRequest) -> HttpResponse:
    def save(form: forms.Form) -> HttpResponse:
        invitation, token = invitations.invite(actor=request.actor, **form.cleaned_data)
        link = mail.site_url(reverse("invitation_accept", args=[token]))
        context = {"invitation": invitation, "link": link, "inviter": request.actor}
        if not mail.send(
            invitation.email,
            gettext("Join {project}").format(project=invitation.project),
            "portal/invitation.txt",
            context,
        ):
            return render(request, "portal/invitation_link.html", context)
        messages.success(request, gettext("The invitation was sent to {email}.").format(email=invitation.email))
        return redirect(project_url("team"))

    return form_page(
        request,
        InvitationForm,
        save,
        title=gettext("Invite someone"),
        submit=gettext("Invite"),
        back=project_url("team"),
    )


def revoke(request: ProjectRequest, pk: int) -> HttpResponse:
    invitation = get_object_or_404(invitations.open_invitations(), pk=pk)
    invitations.revoke_invitation(actor=request.actor, invitation=invitation)
    messages.success(request, gettext("The invitation for {invitation} no longer works.").format(invitation=invitation))
    return redirect(project_url("team"))


def edit_member(request: ProjectRequest, pk: int) -> HttpResponse:
    member = get_object_or_404(Membership, pk=pk, ended_at=None)

    def save(form: forms.Form) -> HttpResponse:
        projects.change_member(actor=request.actor, membership_id=pk, **form.cleaned_data)
        still_admin = member.user != request.user or Role.ADMIN in form.cleaned_data["roles"]
        return redirect(project_url("team" if still_admin else "project_home"))

    initial = {"company": member.company.name, "roles": member.roles}
    lead = gettext("Taking a role away ends their API tokens, and the invitations or upload links that needed it.")
    return form_page(
        request, MemberForm, save, title=str(member), lead=lead, initial=initial, guarded=True, back=project_url("team")
    )


def remove_member(request: ProjectRequest, pk: int) -> HttpResponse:
    member = get_object_or_404(Membership, pk=pk, ended_at=None)

    def save(form: forms.Form) -> HttpResponse:
        projects.remove_member(actor=request.actor, membership_id=pk)
        return redirect("project_list" if member.user == request.user else project_url("team"))

    lead = gettext(
        "They lose access at once. Their API tokens, the invitations that they sent and the upload links that they "
        "made stop working. What they did stays in the project, under their name."
    )
    lead += " " + gettext(
        "The owner's representative can give their reviews to someone else under Submittals > Reassign reviews, and "
        "the contractor their requests under Submittals > Reassign requests."
    )
    return form_page(
        request,
        forms.Form,
        save,
        title=gettext("Remove {member}").format(member=member),
        lead=lead,
        submit=gettext("Remove"),
        back=project_url("team"),
    )


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def accept(request: HttpRequest, token: str) -> HttpResponse:
    invitation = invitations.find_invitation(token)
    if invitation is None:
        reason = gettext("This invitation has expired, or was used or revoked. Ask the project's admin for a new one.")
        return render(request, "portal/refused.html", {"reason": reason}, status=404)
    if invitation.project.archived_at:
        reason = str(_refusal(invitation.project))
        return render(request, "portal/refused.html", {"reason": reason}, status=409)
    user = request.user if isinstance(request.user, User) else None
    if user and user.email.lower() != invitation.email:
        raise PermissionDenied(
            gettext("This invitation is for another e-mail address. Sign out, then open the link again.")
        )
    if not user and User.objects.filter(email__iexact=invitation.email).exists():
        return redirect_to_login(request.path)

    def save(form: forms.Form) -> HttpResponse:
        joined = invitations.accept_invitation(invitation=invitation, user=user, **form.cleaned_data)
        if not user:
            login(request, joined)
        return redirect(invitation.project)

    lead = gettext("{email} is invited for {company}, as: {role_names}.").format(
        email=invitation.email, company=invitation.company, role_names=invitation.role_names
    )
    form_class = forms.Form if user else AccountForm
    return form_page(
        request,
        form_class,
        save,
        title=gettext("Join {project}").format(project=invitation.project),
        lead=lead,
        submit=gettext("Join"),
    )
