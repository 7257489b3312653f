from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from portal import mail
from portal.models import Mail
from tests.support.servers import free_ports

pytestmark = pytest.mark.django_db


def write():
    mail.send_after_commit("owner@example.com", "Faults", "documents/faults.txt", {"about": "the depot", "count": 1})


def later():
    Mail.objects.update(due_at=timezone.now() - timedelta(seconds=1))
    mail.retry_pending_mail()


@pytest.fixture
def no_server(settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, (settings.EMAIL_PORT,) = "127.0.0.1", free_ports()


def test_mail_that_the_queue_lost_is_sent_once_and_not_kept(mailoutbox):
    write()
    mail.retry_pending_mail()
    later()
    assert [(each.to, "the depot" in each.body) for each in mailoutbox] == [(["owner@example.com"], True)]
    assert not Mail.objects.exists()


def test_an_act_that_is_rolled_back_sends_nothing(mailoutbox):
    with transaction.atomic():
        write()
        transaction.set_rollback(True)
    later()
    assert mailoutbox == []


def test_mail_waits_for_a_server_that_is_down(mailoutbox, no_server, settings):
    write()
    mail.retry_pending_mail()
    settings.EMAIL_BACKEND = "django.core.mail.backends.locmem.EmailBackend"
    mail.retry_pending_mail()
    assert (mailoutbox, Mail.objects.get().attempts) == ([], 1)
    later()
    assert len(mailoutbox) == 1


def test_mail_is_given_up_in_the_end_and_the_log_says_so(no_server, caplog):
    write()
    for _ in range(11):
        assert Mail.objects.exists()
        later()
    assert not Mail.objects.exists()
    assert "Mail to owner@example.com was dropped after too many failed attempts" in caplog.text
