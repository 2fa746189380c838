"""Safe writing: atomic file writes, checks that nothing is overwritten, and strict JSON."""

import json
import math
import os
import shutil
import uuid
from pathlib import Path
from typing import Any

from mrplan.errors import InputError


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a file whole or not at all, by renaming a temporary one.

    A reader sees the old file or the new one, whenever the process is killed.
    """
    partial = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        if os.path.lexists(partial):
            partial.unlink()


def require_writable(folder: Path) -> None:
    """Check that a folder could be made and filled, and leave nothing behind.

    `tempfile` will not do: on Windows it takes a refusal for a name in use, and tries for ever.
    """
    places = (folder, *folder.absolute().parents)
    nearest = next(filter(os.path.lexists, places), places[-1])  # not even a drive need exist
    trial = nearest / f".{uuid.uuid4().hex}"
    try:
        trial.mkdir()
        (trial / folder.resolve().name).mkdir(exist_ok=True)
    except OSError as error:
        raise unwritable(folder, error) from error
    finally:
        shutil.rmtree(trial, ignore_errors=True)


def require_new(path: Path, suffixes: tuple[str, ...]) -> str:
    """Check that a file does not exist yet and has one of the `suffixes`. Returns its suffix."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}.")
    if os.path.lexists(path):
        raise _taken(path)
    return path.suffix.lower()


def require_empty(folder: Path) -> None:
    """Check that a folder to be filled is new, or has nothing in it."""
    try:
        is_taken = os.path.lexists(folder) and not (folder.is_dir() and not any(folder.iterdir()))
    except OSError as error:
        raise unwritable(folder, error) from error
    if is_taken:
        raise _taken(folder)


def _taken(path: Path) -> InputError:
    return InputError(f"{path}: exists already, and is left as it is. Choose another name.")


def unwritable(path: Path, error: OSError) -> InputError:
    reason = error.strerror or error
    return InputError(f"{path}: cannot be written ({reason}). Choose another place, or close it.")


def json_text(document: Any, indent: int | None = 2) -> str:
    """Strict JSON: arrays become lists, and NaN and infinity become null."""
    return json.dumps(_plain(document), indent=indent, allow_nan=False, default=str) + "\n"


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
