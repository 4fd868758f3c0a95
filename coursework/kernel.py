"""nbgrader's execution, made to outlast a notebook that dies, hangs or prints for ever."""

import os
import signal
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbgrader.preprocessors import Execute
from traitlets import Dict, Unicode

from . import CourseError
from .sandbox import python
from .student.probe import MIME

_GRACE = 8  # seconds between the interrupt and the kill
_KEPT, _FLOOD = 300_000, 50_000_000  # characters of a cell's output
_RESTARTS = 8
_START = """
import contextlib, os, resource, runpy
if os.getppid() == 1:  # in a sandbox, where the kernel would take itself for an orphan
    os.environ.pop("JPY_PARENT_PID", None)
for kind, most in [(resource.RLIMIT_DATA, 4 << 30), (resource.RLIMIT_FSIZE, 1 << 30)]:
    with contextlib.suppress(ValueError, OSError):
        resource.setrlimit(kind, (most, most))
runpy.run_module("ipykernel_launcher", run_name="__main__")
"""


class Manager(AsyncKernelManager):
    """Starts this Python, whatever kernels are installed, with limits, and on no network port."""

    sandbox = Unicode().tag(config=True)
    env: "Dict[str, str]" = Dict().tag(config=True)

    def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
        start = python(self.sandbox, Path(self.connection_file).parent)
        return [*start, "-c", _START, "-f", self.connection_file, *(extra_arguments or [])]

    # jupyter_client itself overrides a blocking method of this name with a coroutine.
    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        folder = Path(options["cwd"]).resolve()
        self.connection_file = str(folder / "kernel.json")
        self.transport, self.ip = "ipc", str(folder / "k")
        assert self.kernel_spec is not None
        # A signal would reach the sandbox's own process as well, and end it.
        self.kernel_spec.interrupt_mode = "message" if self.sandbox else "signal"
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        await super().start_kernel(**options | quiet | {"env": self.env})


class Outlast(Execute):
    """Runs every cell, and leaves any `trouble` in the cell's metadata.

    A cell that runs too long is interrupted. If that fails, or the kernel dies, a fresh kernel
    repeats the earlier cells that had no such trouble, and goes on from the next.
    """

    running: NotebookNode | None

    def preprocess(self, nb: NotebookNode, resources: dict, km: Any = None) -> tuple:
        self.kernel_manager_class, self.shutdown_kernel = Manager, "immediate"
        self.record_timing = self.store_widget_state = False
        self.reached, self.spent, self.running = -1, 0.0, None
        self.timeout_func = self._allowance
        for _ in range(_RESTARTS + 1):
            try:
                return super().preprocess(nb, resources)
            except (DeadKernelError, CellTimeoutError, RuntimeError, OSError) as error:
                if self.reached < 1:
                    raise CourseError(
                        f"Python did not start ({error}). Check SANDBOX, if you set it."
                    ) from None
                if self.running is None:
                    break
                self.running.metadata.setdefault("trouble", "killed Python, or ran out of memory")
                self.running = None
        nb.cells[
            self.reached
        ].metadata.trouble = "left Python unable to go on, so the rest was not run"
        return nb, resources

    def _allowance(self, cell: NotebookNode) -> int:
        """Give less time to a cell once the notebook has used that of four."""
        if cell.id == "first":  # ours, which only imports
            return 120
        return self.timeout if self.spent < 4 * self.timeout else max(2, self.timeout // 10)

    def preprocess_cell(self, cell: NotebookNode, resources: dict, index: int) -> tuple:
        is_check = cell.id.startswith("check-")
        again = index <= self.reached
        if cell.cell_type != "code" or (again and (is_check or "trouble" in cell.metadata)):
            return cell, resources
        if index and not is_check and self.spent > max(8 * self.timeout, 120):
            cell.metadata.trouble = "was not run, because the notebook had used all its time"
            return cell, resources
        self.reached, self.running, self.printed = max(index, self.reached), cell, 0
        self.late = f"was stopped after {self._allowance(cell)} seconds"
        # A thread, because a flood of output can starve the timers of the event loop.
        watchdog = threading.Timer(self._allowance(cell) + _GRACE, self._kill, [cell, self.late])
        start, self.group = time.monotonic(), self.km.provisioner.pgid
        watchdog.start()
        try:
            super().preprocess_cell(cell, resources, index)
        except CellTimeoutError:
            self._kill(cell, self.late)
            raise
        finally:
            watchdog.cancel()
            self.spent += time.monotonic() - start
        errors = [output.evalue for output in cell.outputs if "evalue" in output]
        if errors and not index and not again:  # no student's code has run yet
            raise RuntimeError(errors[0])
        if any(output.get("ename") == "CellTimeoutError" for output in cell.outputs):
            cell.metadata.setdefault("trouble", self.late)
        return cell, resources

    def _kill(self, cell: NotebookNode, trouble: str) -> None:
        cell.metadata.setdefault("trouble", trouble)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.group, signal.SIGKILL)

    def process_message(self, msg: dict, cell: NotebookNode, cell_index: int) -> Any:
        kind, content = msg["msg_type"], msg["content"]
        if kind in ("stream", "display_data", "execute_result", "update_display_data"):
            self.printed += 100 + len(content.get("text") or str(content.get("data")))
            if self.printed > _FLOOD:
                self._kill(cell, "was stopped for printing too much")
            if self.printed > _KEPT and MIME not in content.get("data", {}):
                return None
        if kind == "clear_output" or kind.startswith("comm_"):
            return None  # they could wipe the replies of a check
        return super().process_message(msg, cell, cell_index)
