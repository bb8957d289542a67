"""Let a signal stop the search, but not the saving of its result."""

import signal
import threading
import time
from contextlib import ExitStack
from typing import Self

# A held key or a supervisor sends several signals at once. One that comes later is meant.
_SECONDS_UNTIL_MEANT = 3
_HANGUP = getattr(signal, "SIGHUP", None)  # The terminal was closed. Windows has no such signal.


class Interrupts(ExitStack):
    """Inside this block, a signal to stop raises KeyboardInterrupt once, unless `saving`."""

    def __init__(self) -> None:
        super().__init__()
        self.saving = False
        self.received: int | None = None
        self._first_at = 0.0

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            numbers = [signal.SIGINT, signal.SIGTERM]
            if _HANGUP and signal.getsignal(_HANGUP) != signal.SIG_IGN:  # nohup ignores it.
                numbers.append(_HANGUP)
            for number in numbers:
                self.callback(signal.signal, number, signal.signal(number, self._handle))
        return self

    def _handle(self, number: int, frame: object) -> None:
        if self.received is None:
            self.received, self._first_at = number, time.monotonic()
            if not self.saving:
                raise KeyboardInterrupt
        elif number != _HANGUP and time.monotonic() - self._first_at > _SECONDS_UNTIL_MEANT:
            raise KeyboardInterrupt
