"""Transmitting and reviewing several items together."""
