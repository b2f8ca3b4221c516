"""Finished sweep points on disk."""

import contextlib
import hashlib
import os
import pickle
import uuid
import warnings
from pathlib import Path
from typing import Any

_HEADER = b"attractor-utils cache, format 1\n"


def default_folder() -> Path:
    """``$ATTRACTOR_CACHE``, or else ``_build/cache`` below the working directory."""
    folder = Path(os.environ.get("ATTRACTOR_CACHE") or "_build/cache")
    return folder.expanduser().resolve()


def read(path: Path) -> Any:
    """The stored value. Raises ``KeyError`` if the entry is missing or damaged."""
    with contextlib.suppress(OSError, pickle.PickleError, AttributeError, ImportError):
        stored = path.read_bytes()
        payload = stored[len(_HEADER) + hashlib.sha256().digest_size :]
        if stored == _seal(payload):
            return pickle.loads(payload)
    raise KeyError(path)


def write(path: Path, value: Any) -> None:
    """Store a value atomically, so that a killed or concurrent run never sees half of it."""
    draft = path.with_name(f"{uuid.uuid4().hex}.part")
    try:
        sealed = _seal(pickle.dumps(value))
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(sealed)
        draft.replace(path)
    except (OSError, pickle.PickleError, AttributeError, TypeError) as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        reason = error.strerror if isinstance(error, OSError) else error
        warnings.warn(
            f"Results are not being cached in {path.parent}: {reason}. The cache needs picklable "
            "results and a writable folder, which ATTRACTOR_CACHE can name.",
            stacklevel=3,
        )


def _seal(payload: bytes) -> bytes:
    return _HEADER + hashlib.sha256(payload).digest() + payload
