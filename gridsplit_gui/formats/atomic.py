"""Writes a file whole or not at all."""

import contextlib
import errno
import os
import secrets
import shutil
from pathlib import Path

from gridsplit_gui.case import refusal

_HELD_OPEN = "Close it in Excel or any other program, or choose another name."


def write_atomically(path: Path, data: bytes) -> None:
    """On any failure, raises `CaseError` and leaves the old file as it was."""
    target = Path(os.path.realpath(path))  # Write through a link rather than replace it.
    temporary = target.with_name(f".gridsplit-{secrets.token_hex(4)}.tmp")
    try:
        if target.exists():
            # Replacing would get round a read-only mark or another program's lock; opening respects them.
            target.open("r+b").close()
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        cause, remedy = _explained(error)
        raise refusal("not-written", f"The file was not written: {cause}. Nothing was changed.", remedy, path) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _explained(error: OSError) -> tuple[str, str]:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full", "Free some space, or choose another drive."
    if isinstance(error, PermissionError):
        return "it is open in another program, or is read-only", _HELD_OPEN
    if isinstance(error, FileNotFoundError):
        return "its folder does not exist", "Choose another folder."
    return str(error.strerror or error).lower(), "Choose another name or folder."
