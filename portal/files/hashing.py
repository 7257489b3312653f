"""Hashing of link tokens and API tokens, which are never stored in plain text."""

import hashlib


def hash_token(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
