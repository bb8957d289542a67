"""The `djsp` command. Nothing slow is imported until `console` is ready for Ctrl-C."""

import os
import signal
import sys

__all__ = ["console", "main"]


def main(argv: list[str] | tuple[str, ...] | None = None) -> int:
    """Run one command and return its exit status."""
    from .app import run_command

    return run_command(sys.argv[1:] if argv is None else list(argv))


def console() -> None:
    """Run the command as this process, and end it."""
    usual = signal.signal(signal.SIGINT, _leave)
    # Nothing here multiplies large matrices, and OpenBLAS's threads slow numpy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import gc

    gc.set_threshold(100_000)  # A large shop is millions of objects, and hardly any are garbage.
    from .app import exit_with

    try:
        signal.signal(signal.SIGINT, usual)
        status = main()
        signal.signal(signal.SIGINT, _leave)
    except KeyboardInterrupt:
        status = 130
    exit_with(status)


def _leave(*_: object) -> None:
    """Before and after the command there is nothing to save, and no use for a traceback."""
    os._exit(130)
