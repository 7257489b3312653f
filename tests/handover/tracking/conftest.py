from tests.handover.submittals.conftest import mail, team

__all__ = ["mail", "team"]
