"""Tasks for tests that run a real worker."""

import time


def endless(actor, progress, number):
    while True:
        progress(0, f"Endless task {number}")
        time.sleep(0.1)
