"""What `--host`, `--allow` and the access token ask for, checked before anything is served."""

import ipaddress
import os
import re
import socket
from argparse import Namespace
from dataclasses import dataclass, field
from pathlib import Path

from brainsync_core.errors import BrainSyncError
from brainsync_core.study.text import encoding_of

TOKEN = "BRAINSYNC_TOKEN"
MIN_TOKEN_LENGTH = 20
_MAKE_ONE = 'Make one with: python -c "import secrets; print(secrets.token_urlsafe())"'


@dataclass(frozen=True)
class Sharing:
    host: str
    names: tuple[str, ...]
    """What may stand in a browser's address bar, the likeliest first."""
    folders: tuple[Path, ...]
    token: str = field(repr=False)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def requested(arguments: Namespace) -> Sharing | None:
    """None for a private dashboard. Half a request is refused, never served unprotected."""
    host, file = arguments.host, arguments.token_file
    # Taken out of the environment, which every worker process would inherit.
    token = os.environ.pop(TOKEN, None)
    if file is not None:
        token = _read(Path(file).expanduser())
    asked = token is not None or arguments.allow or arguments.server_name
    if not asked and host in ("127.0.0.1", "localhost"):
        return None
    if token is None:
        raise BrainSyncError(
            f"Sharing needs an access token, in --token-file FILE or {TOKEN}. {_MAKE_ONE}"
        )
    token = token.strip()
    if len(token) < MIN_TOKEN_LENGTH or not token.isprintable():
        raise BrainSyncError(
            f"The access token must be one line of at least {MIN_TOKEN_LENGTH} characters. "
            f"{_MAKE_ONE}"
        )
    if not arguments.allow:
        raise BrainSyncError(
            "Sharing needs --allow FOLDER for each folder that studies may be opened from. For a "
            f"private dashboard, give no --host, --token-file or {TOKEN}."
        )
    folders = tuple(map(_folder, arguments.allow))
    if file and any(map(Path(file).expanduser().resolve().is_relative_to, folders)):
        raise BrainSyncError(f"The token file {file} is in a shared folder. Keep it elsewhere.")
    return Sharing(host, _names(host, arguments.server_name), folders, token)


def _read(file: Path) -> str:
    try:
        content = file.read_bytes()
        return content.decode(encoding_of(content))  # PowerShell writes UTF-16
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not plain text"
        raise BrainSyncError(
            f"Could not read the token file {file}: {cause}. {_MAKE_ONE}"
        ) from None


def _folder(given: str) -> Path:
    # An empty one, as from an unset shell variable, would otherwise share the current folder.
    if not given or not (folder := Path(given).expanduser()).is_dir():
        raise BrainSyncError(f"--allow '{given}' is not a folder. Check its name.")
    return folder.resolve()


def _names(host: str, given: list[str]) -> tuple[str, ...]:
    for name in (host, *given):
        if not re.fullmatch(r"[\w.-]+|[\da-fA-F]*(:[\da-fA-F]*){2,7}", name):
            raise BrainSyncError(
                f"'{name}' is not a computer's name or address. Write it without https:// and "
                "without a port, like eeg.example.org."
            )
    own = socket.gethostname() if host in ("0.0.0.0", "::") else host
    return tuple(dict.fromkeys(name.lower() for name in (*given, own, "localhost", "127.0.0.1")))
