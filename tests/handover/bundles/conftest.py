from tests.handover.submittals.conftest import mail, team  # noqa: F401
