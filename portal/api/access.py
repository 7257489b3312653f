"""API authentication and rate limiting."""

import time

from django.conf import settings
from django.core.cache import caches
from redis import RedisError
from rest_framework import authentication, exceptions, throttling
from rest_framework.request import Request

from portal.models import Token, User
from portal.services.tokens import find_token


class TokenAuthentication(authentication.TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        if not (token := find_token(key)):
            raise exceptions.AuthenticationFailed("This token is unknown, has expired or was revoked.")
        return token.user, token


def enforce_rate_limit(request: Request, user: User | None) -> None:
    """Enforce the per-minute rate limit: per user, or per IP address for anonymous calls."""
    now, rates = time.time(), caches["rates"]
    who = user.pk if user else f"at-{throttling.BaseThrottle().get_ident(request)}"
    try:
        rates.add(key := f"calls-{who}-{int(now // 60)}", 0, 120)
        count = rates.incr(key)
    except RedisError:
        # If Redis is down, allow the call without counting it.
        return
    if count > (settings.API_CALLS_A_MINUTE if user else settings.API_CALLS_A_MINUTE // 20 + 1):
        raise exceptions.Throttled(60 - now % 60)
