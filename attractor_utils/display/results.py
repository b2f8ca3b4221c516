"""Files that a chapter leaves behind: its key numbers, and anything it writes for the user."""

import json
import os
import uuid
from pathlib import Path
from typing import Any

FORMAT_VERSION = 1

_recorded: dict[str, Any] = {}


def saving() -> bool:
    """Whether somebody asked for figures and key numbers on disk."""
    return bool(os.environ.get("ATTRACTOR_OUTPUT"))


def output_path(name: str) -> Path:
    """Choose where to write a file, and make its folder.

    Parameters
    ----------
    name
        The file's name, such as ``"network.npz"``.

    Returns
    -------
    pathlib.Path
        That name in ``$ATTRACTOR_OUTPUT``, or else in ``attractor-output``.
    """
    folder = Path(os.environ.get("ATTRACTOR_OUTPUT") or "attractor-output")
    path = folder.expanduser() / name
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def save(name: str, contents: bytes) -> None:
    """Write a file in the output folder. If that fails, an earlier file of that name is kept."""
    path = output_path(name)
    draft = path.with_name(f"{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(contents)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def record(**values: Any) -> None:
    """Keep key numbers for ``results.json``, beside those that were recorded before.

    Parameters
    ----------
    **values
        Finite numbers, booleans, text, None, or lists or arrays of these.

    Raises
    ------
    ValueError
        For anything else, such as NaN.
    """
    for name, value in values.items():
        try:
            _recorded[name] = json.loads(json.dumps(value, allow_nan=False, default=_plain))
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"Cannot record {name} = {value!r}. Record finite numbers, booleans, text or "
                "lists of them, and None for something that could not be measured."
            ) from error
    if saving():
        text = json.dumps({"format_version": FORMAT_VERSION, "results": _recorded}, indent=2)
        save("results.json", f"{text}\n".encode())


def _plain(value: object) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(type(value).__name__)
