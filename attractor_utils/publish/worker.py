"""Executes one chapter with papermill. ``execute`` starts it, in a process of its own.

It reads its job from stdin, prints how far it has got, and leaves either the executed notebook or
``failure.json`` in the job's folder.
"""

import json
import os
import re
import signal
import sys
import tempfile
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

_LONGEST_SOCKET_FOLDER = 90  # the path of a socket may have some 100 characters


def main(script: str, values: dict[str, Any], folder: str, scratch: str) -> None:
    """Execute the chapter in a kernel of this environment."""
    log = Path(scratch) / "kernel.log"

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            # With no folders to search, a user's own "python3" cannot shadow this interpreter.
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
            if os.name == "posix" and len(scratch) < _LONGEST_SOCKET_FOLDER:
                # Kernels that start together can race for a TCP port, but not for a file.
                self.transport, self.ip = "ipc", str(Path(scratch) / "kernel")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            with log.open("wb") as file:
                await super().start_kernel(**options, stderr=file)

    notebook = jupytext.read(script)
    notebook.metadata.pop("jupytext", None)  # the executed copy has no twin
    n_cells = sum(cell.cell_type == "code" for cell in notebook.cells) + bool(values)
    counter = iter(range(1, n_cells + 1))
    try:
        executed = papermill.execute_notebook(
            notebook,
            None,
            values,
            kernel_name="python3",
            language="python",
            kernel_manager_class=OwnKernel,
            on_cell_execute=lambda **_: print(f"cell {next(counter)} of {n_cells}", flush=True),
            progress_bar=False,
            request_save_on_cell_execute=False,
            stderr_file=sys.stderr,
            start_timeout=300,
        )
    except papermill.PapermillExecutionError as error:
        traceback = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback))
        failure = {"cause": f"{error.ename}: {error.evalue}", "traceback": traceback}
    except DeadKernelError:
        last_words = log.read_text(encoding="utf-8", errors="replace")
        failure = {"cause": "The kernel died, perhaps for lack of memory.", "traceback": last_words}
    else:
        nbformat.write(executed, Path(folder) / f"{Path(script).stem}.ipynb")
        return
    (Path(folder) / "failure.json").write_text(json.dumps(failure), encoding="utf-8")


def _stop(*_: object) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # the interrupted cell's traceback is no news
    sys.exit(1)


if __name__ == "__main__":
    # Ctrl-C is for the command, which then stops us in a way that shuts the kernel down.
    signal.signal(signal.SIGINT, lambda *_: None)
    signal.signal(signal.SIGTERM, _stop)
    with tempfile.TemporaryDirectory() as temporary:
        main(**json.load(sys.stdin), scratch=temporary)
