"""Start the dashboard's server."""

import json
import os
import socket
import sys

from brainsync_core import places
from brainsync_core.errors import BrainSyncError
from brainsync_core.study.model import Study

START = "BRAINSYNC_START"
"""The variable that tells the dashboard which study to open, and with which overrides."""
LOOPBACK = "127.0.0.1"


def launch(study: Study, *, port: int | None, browser: bool) -> None:
    from streamlit.web import cli

    if port is not None:
        _require_free(port)
    os.environ[START] = json.dumps({"study": [study.source], "set": study.overrides})
    no_screen = sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & set(
        os.environ
    )
    # The same stands in .streamlit/config.toml; as flags, no environment variable overrides it.
    options = {
        "server.address": LOOPBACK,
        "browser.gatherUsageStats": "false",
        "server.headless": str(not browser or no_screen).lower(),
        **({"server.port": port} if port else {}),
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(places.dashboard() / "app.py"), *flags], standalone_mode=False)


def _require_free(port: int) -> None:
    try:
        socket.create_server((LOOPBACK, port)).close()
    except OSError as error:
        raise BrainSyncError(
            f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). Choose another with "
            "--port, or leave it out."
        ) from error
