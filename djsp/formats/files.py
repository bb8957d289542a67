"""Read and write whole files, with errors that a user can act on."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from ..model import InputError
from ..model.limits import MAX_FILE_BYTES

PathLike: TypeAlias = str | os.PathLike[str]

_CHUNK_BYTES = 2**20


def read_bytes(path: PathLike) -> bytes:
    """A file's content. A pipe has no size to check beforehand, so it is cut off at the limit."""
    too_large = InputError(f"{path} is past the limit of {MAX_FILE_BYTES // 2**20} MB.")
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > MAX_FILE_BYTES:
                raise too_large
            chunks, total = [], 0
            while chunk := file.read(max(size - total, _CHUNK_BYTES)):
                chunks.append(chunk)
                total += len(chunk)
                if total > MAX_FILE_BYTES:
                    raise too_large
            return b"".join(chunks)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name a file in it.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {_reason(error)}.") from None


def check_writable(path: PathLike) -> None:
    """Fail now, and leave nothing behind, if `write_atomically` would fail later."""
    with _writing(path) as target:
        if not _is_stream(target):
            trial = _sibling(target)
            trial.touch(exist_ok=False)
            trial.unlink()
            if target.exists():  # Only opening it shows that a spreadsheet has it locked.
                open(target, "ab").close()


def write_atomically(path: PathLike, data: bytes) -> None:
    """Leave either the old file or the whole new one. Links and permissions are kept."""
    with _writing(path) as target:
        if _is_stream(target):
            target.write_bytes(data)
        else:
            _replace(target, data)


@contextmanager
def _writing(path: PathLike) -> Iterator[Path]:
    try:
        yield _target(path)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        if isinstance(error, PermissionError) and os.path.isfile(path):
            advice = "If it is open in another program, close it there. Or choose another path"
            raise _unwritable(path, _reason(error), advice) from None
        raise _unwritable(path, _reason(error)) from None


def _replace(target: Path, data: bytes) -> None:
    draft = _sibling(target)
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _target(path: PathLike) -> Path:
    target = Path(path) if _is_stream(Path(path)) else Path(os.path.realpath(path))
    if target.is_dir():
        raise _unwritable(path, "it is a folder")
    if not target.parent.is_dir():
        raise _unwritable(path, f"the folder {Path(path).parent} does not exist")
    if target.exists() and not os.access(target, os.W_OK):
        raise _unwritable(path, "it is read-only")
    return target


def _is_stream(path: Path) -> bool:
    """A pipe or a device must be written to, not replaced."""
    return path.is_fifo() or path.is_char_device()


def _sibling(target: Path) -> Path:
    return target.with_name(f".djsp-{os.urandom(6).hex()}.tmp")


def _unwritable(path: PathLike, reason: str, advice: str = "Choose another path") -> InputError:
    return InputError(f"cannot write {path}: {reason}. {advice}.")


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
