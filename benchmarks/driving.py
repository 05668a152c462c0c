"""A real server and a real browser, for the dashboard's benchmarks and its tests."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

BRAINSYNC = [sys.executable, "-c", "import sys, brainsync_core.cli as c; sys.exit(c.main())"]
STREAMLIT = [sys.executable, "-m", "streamlit", "run"]
IDLE = """() =>
    document.querySelector('[data-testid=stApp]')?.dataset.testScriptState == 'notRunning'
    && !document.querySelector('[data-testid=stProgress], [data-testid=stSkeleton]')"""


def chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return int(server.getsockname()[1])


@contextmanager
def serving(
    command: Sequence[str], port: int, folder: Path, env: Mapping[str, str] | None = None
) -> Iterator[subprocess.Popen[bytes]]:
    """Run `command` in `folder` until it listens on `port`. Its output goes to server.log there."""
    with (folder / "server.log").open("ab") as log:
        process = subprocess.Popen(
            command, cwd=folder, env={**os.environ, **(env or {})}, stdout=log, stderr=log
        )
    try:
        deadline = time.monotonic() + 90
        while True:
            try:
                socket.create_connection(("127.0.0.1", port), 1).close()
                break
            except OSError:
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError((folder / "server.log").read_text()) from None
                time.sleep(0.05)
        yield process
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()


@contextmanager
def browsing() -> Iterator[Browser]:
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    quiet.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost")
    # With no graphics card, WebGL is emulated; whole pages are quicker drawn without it.
    drawing = ["--enable-unsafe-swiftshader", "--disable-gpu-compositing"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium(), args=[*quiet, *drawing])
        yield browser
        browser.close()


@contextmanager
def dask_cluster(folder: Path) -> Iterator[tuple[str, list[subprocess.Popen[bytes]]]]:
    """A real scheduler and two workers on loopback: its address, and the three processes."""
    port, dask = free_port(), [sys.executable, "-m", "dask"]
    address = f"tcp://127.0.0.1:{port}"
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with serving([*dask, "scheduler", "--port", str(port), *quiet], port, folder) as scheduler:
        workers = [
            subprocess.Popen(
                [*dask, "worker", address, "--nthreads", "1", "--no-nanny", *quiet],
                cwd=folder,
                env={k: v for k, v in os.environ.items() if k != "BRAINSYNC_HOME"},
                stderr=subprocess.DEVNULL,
            )
            for _ in range(2)
        ]
        try:
            yield address, [scheduler, *workers]
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
