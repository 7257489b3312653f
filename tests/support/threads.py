import threading
from concurrent.futures import ThreadPoolExecutor

from django.db import connection
from django_scopes import get_scope, scope


def at_once(act, times=2):
    """Each thread's result, or its exception."""
    barrier = threading.Barrier(times)
    current = get_scope()

    def run():
        barrier.wait()
        try:
            with scope(**current):
                return act()
        finally:
            connection.close()

    with ThreadPoolExecutor(times) as pool:
        return [future.exception() or future.result() for future in [pool.submit(run) for _ in range(times)]]
