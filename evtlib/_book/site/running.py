"""Run notebooks, two at a time, and say how far they have got."""

import os
import tempfile
import threading
import time
from collections.abc import Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from pathlib import Path

from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

from ..._errors import InputError

# Each kernel holds about 300 MB, so more would break the book's memory budget.
_KERNELS = 2


def run_all(notebooks: Mapping[str, NotebookNode], folder: Path) -> None:
    """Run each notebook in place, in ``folder``. The first failure stops the rest."""
    stop = threading.Event()

    def run(name: str) -> str:
        began = time.monotonic()
        try:
            execute(notebooks[name], folder, stop)
        except CellExecutionError as error:
            raise InputError(f"{name} stopped with {error.ename}: {error.evalue}") from error
        except DeadKernelError as error:
            raise InputError(
                f"Python was killed while it ran {name}, perhaps for lack of memory. "
                "Try fewer series or a shorter window."
            ) from error
        return f"{name} ({time.monotonic() - began:.0f} s)"

    with ThreadPoolExecutor(_KERNELS) as pool:
        try:
            finished = as_completed([pool.submit(run, name) for name in notebooks])
            for count, job in enumerate(finished, start=1):
                print(f"[{count:2}/{len(notebooks)}] {job.result()}", flush=True)
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


def execute(notebook: NotebookNode, folder: Path, stop: threading.Event | None = None) -> None:
    """Run a notebook with this Python, whatever other kernels are installed."""

    def check_stop(**_: object) -> None:
        if stop is not None and stop.is_set():
            raise CancelledError

    client = NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=None,
        startup_timeout=300,
        record_timing=False,
        # A kernel that is stopped early logs that as an error. A cell's errors are not logs.
        extra_arguments=["--IPKernelApp.log_level=CRITICAL"],
        on_cell_start=check_stop,
        resources={"metadata": {"path": str(folder)}},
    )
    manager = client.create_kernel_manager()
    manager.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
    # The kernels already share the cores between them.
    environment = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    environment.pop("MPLBACKEND", None)
    with tempfile.TemporaryDirectory() as private:
        if os.name == "posix":
            # Sockets in a private folder keep the reader's prices off the network stack.
            manager.transport, manager.ip = "ipc", os.path.join(private, "kernel")
        client.execute(env=environment, cleanup_kc=True)
