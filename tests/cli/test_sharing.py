"""Sharing's refusals and its sign-in. Nothing here opens a socket."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import pytest
from starlette.responses import PlainTextResponse

from brainsync_core import confinement
from brainsync_core.cli import arguments, gate, launch, main, sharing

TOKEN = "a-token-for-these-tests-only"


@pytest.fixture
def started(monkeypatch, tiny):
    calls = []
    monkeypatch.chdir(tiny.folder.parent)
    monkeypatch.setenv(confinement.VARIABLE, "[]")
    monkeypatch.delenv("BRAINSYNC_TOKEN", raising=False)
    monkeypatch.setattr(launch, "launch", lambda *a, **k: calls.append(None))
    monkeypatch.setattr(launch, "launch_shared", lambda _, sharing, port: calls.append(sharing))
    for name, text in {"token": TOKEN + "\n", "short": "secret", "study/token": TOKEN}.items():
        (tiny.folder.parent / name).write_text(text)
    return calls


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--host 0.0.0.0", "needs an access token"),
        ("--host= --allow study --token-file token", "not a computer's name"),
        ("--allow study", "needs an access token"),
        ("--host 0.0.0.0 --token-file token", "needs --allow"),
        ("--host 0.0.0.0 --allow study --token-file short", "at least 20"),
        ("--allow study --token-file none", "Could not read the token file"),
        ("--allow study --token-file study/token", "in a shared folder"),
        ("--allow= --token-file token", "not a folder"),
        ("--allow study/patient --token-file token", "not inside the folders"),
        ("--allow study --token-file token --server-name https://lab", "without https://"),
    ],
)
def test_half_a_request_to_share_starts_no_server(started, capsys, flags, words):
    assert main(["study", *flags.split()]) == 2
    assert words in capsys.readouterr().err
    assert not started


def test_the_token_may_come_from_the_environment(started, monkeypatch, tiny):
    monkeypatch.setenv("BRAINSYNC_TOKEN", TOKEN)
    assert main(["study", "--allow", "study", "--server-name", "Lab.test"]) == 0
    assert (started[0].token, started[0].names[0]) == (TOKEN, "lab.test")
    assert confinement.folders() == [str(tiny.folder.resolve())]


def ask(path="/", form=None, kind="http", token=TOKEN, **headers):
    """The status and headers of the gate's answer; 200 if the request got through."""
    sent = []
    headers = {"host": "localhost"} | {k.replace("_", "-"): v for k, v in headers.items()}
    scope = {"type": kind, "method": "POST" if form else "GET", "scheme": "http", "path": path}
    scope |= {"raw_path": path.encode(), "query_string": b""}
    scope["headers"] = [(name.encode(), value.encode()) for name, value in headers.items()]

    async def receive():
        return {"type": "http.request", "body": urlencode(form).encode()}

    async def send(message):
        sent.append(message)

    call = gate.Gate(PlainTextResponse(""), token, ["localhost"])(scope, receive, send)
    with ThreadPoolExecutor() as pool:  # Playwright keeps a loop running in this thread
        pool.submit(asyncio.run, call).result()
    return sent[0].get("status"), {k.decode(): v.decode() for k, v in sent[0].get("headers", [])}


@pytest.mark.parametrize("kind", ["http", "websocket"])
def test_only_a_fresh_cookie_of_this_token_from_this_site_gets_through(kind, monkeypatch):
    cookie = ask("/sign-in", {"token": TOKEN})[1]["set-cookie"].partition(";")[0]
    assert ask(kind=kind, cookie=cookie, origin="http://localhost")[0] == 200
    for change in (
        {"cookie": ""},
        {"cookie": cookie.replace("=", "=9")},
        {"token": TOKEN + "2"},
        {"host": "other.test"},
        {"origin": "http://localhost:1"},
    ):
        assert ask(kind=kind, **{"cookie": cookie} | change)[0] != 200
    later = time.time() + gate.LIFETIME + 1
    monkeypatch.setattr(gate.time, "time", lambda: later)
    assert ask(kind=kind, cookie=cookie)[0] != 200


@pytest.mark.parametrize("link", ["//other.test", "/\\other.test", "https://other.test", "/\t/x"])
def test_signing_in_never_leads_to_another_site(link):
    assert ask("/sign-in", {"token": TOKEN, "next": link})[1]["location"] == "/"


def test_the_cookie_is_hidden_from_scripts_and_secure_behind_https():
    cookie = ask("/sign-in", {"token": TOKEN}, x_forwarded_proto="https")[1]["set-cookie"]
    assert {"HttpOnly", "SameSite=lax", "Secure"} <= set(cookie.split("; "))
    assert TOKEN not in cookie
    assert "set-cookie" not in ask("/sign-in", {"token": "µ"})[1]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig"])
def test_a_token_file_may_be_saved_by_powershell(tmp_path, encoding):
    (tmp_path / "token").write_bytes(f"{TOKEN}\r\n".encode(encoding))
    (tmp_path / "shared").mkdir()
    asked = arguments.parse(
        ["--token-file", str(tmp_path / "token"), "--allow", str(tmp_path / "shared")]
    )
    assert sharing.requested(asked).token == TOKEN
