"""Ends the worker that `serve` started when `serve` itself ends, even if it was killed.

`serve` holds the other end of the worker's standard input, and the system closes that however `serve` ends.
"""

import os
import signal
import threading
import time

_STARTED_BY_SERVE = "HANDOVER_STARTED_BY_SERVE"
# How long a worker has to stop by itself.
_STOP_SECONDS = 5


def _end_with_serve() -> None:
    if os.environ.get(_STARTED_BY_SERVE):
        threading.Thread(target=_stop_at_end_of_input, daemon=True).start()


def _stop_at_end_of_input() -> None:
    while os.read(0, 1):
        pass
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_STOP_SECONDS)
    os._exit(1)
