import os
import re
import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks import driving
from brainsync_core.cli import gate
from brainsync_core.report import findings

TOKEN = "a-token-for-these-tests-only"
_SOCKET = """() => new Promise(done => {
    const socket = new WebSocket(`ws://${location.host}/_stcore/stream`, 'streamlit');
    socket.onopen = () => done(true);
    socket.onerror = () => done(false);
    setTimeout(() => done('no answer'), 10000);
})"""


def sign_in(tab, token):
    tab.page.get_by_label("Access token").fill(token)
    tab.page.get_by_role("button", name="Sign in").click()


def test_two_people_sign_in_to_their_own_links_and_keep_both_pins(new_tab, serve, tiny):
    ann, ben = new_tab(), new_tab(stranger=True)
    with serve(tiny.folder, "--allow", tiny.folder, env={"BRAINSYNC_TOKEN": TOKEN}) as url:
        ann.open("band_power", url, band="theta")
        ben.open("band_power", url, band="beta")
        sign_in(ben, "wrong")
        expect(ben.text("That is not the access token")).to_be_visible()
        sign_in(ann, TOKEN)
        expect(ann.chart("main")).to_be_visible()
        ann.press("Table and downloads")
        with ann.page.expect_download() as download:
            ann.page.get_by_test_id("stDownloadButton").get_by_text("CSV").first.click()
        assert ann.page.request.get(download.value.url).status == 200
        assert ben.page.request.get(download.value.url).status == 401
        assert ben.page.request.put(f"{url}/_stcore/upload_file/a/b").status == 401
        assert [tab.page.evaluate(_SOCKET) for tab in (ann, ben)] == [True, False]

        sign_in(ben, TOKEN)
        for tab, band in ((ann, "theta"), (ben, "beta")):
            expect(tab.chart("main")).to_be_visible()
            expect(tab.title).to_contain_text(band)
            tab.press("Pin")
            tab.fill("Title", band)
        for tab in (ann, ben):
            tab.press("Pin to findings")
            expect(tab.text("Pinned. It is on")).to_be_visible()
        pinned = findings.load(str(tiny.folder / "study.toml"))
        assert [each.title for each in pinned] == ["theta", "beta"]
        assert ann.title.evaluate("e => getComputedStyle(e).color") == "rgb(27, 34, 48)"

        ben.open("findings", url, study=tiny.folder.parent)
        expect(ben.text("not inside the folders")).to_be_visible()


@contextmanager
def manuals_proxy(folder, behind):
    """The manual's nginx example on loopback, with only its ports, name and certificate changed."""
    if not (nginx := shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")):
        pytest.skip("nginx is not installed")
    manual, port = (Path(__file__).parents[2] / "docs/sharing.md").read_text(), driving.free_port()
    server = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1]
    server = server.replace("443", f"127.0.0.1:{port}").replace("8501", behind.rpartition(":")[2])
    server = server.replace("/etc/ssl/eeg.example.org", f"{folder}/own").replace(
        "eeg.example.org", "localhost"
    )
    certify = (
        "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout own.key -out own.pem"
    )
    subprocess.run(certify.split(), cwd=folder, check=True, capture_output=True)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    own = "".join(f"{kind}_temp_path {folder}/{kind}; " for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} http "
        f"{{ access_log off; {own}{server} }}"
    )
    with subprocess.Popen([nginx, "-e", "stderr", "-c", folder / "nginx.conf"]) as proxy:
        try:
            while not (folder / "pid").exists():
                assert proxy.poll() is None
                time.sleep(0.05)
            yield f"https://localhost:{port}"
        finally:
            proxy.terminate()


def test_a_colleague_s_link_opens_through_the_manual_s_proxy_until_the_sign_in_expires(
    browser, serve, tiny, tmp_path_factory
):
    with (
        serve(tiny.folder, "--allow", tiny.folder, env={"BRAINSYNC_TOKEN": TOKEN}) as behind,
        manuals_proxy(tmp_path_factory.mktemp("proxy"), behind) as url,
        browser.new_context(ignore_https_errors=True) as context,
    ):
        page = context.new_page()
        page.goto(f"{url}/band_power?band=theta")
        page.get_by_label("Access token").fill(TOKEN)
        page.get_by_role("button", name="Sign in").click()
        expect(page.locator(".st-key-answer")).to_contain_text(re.compile("theta", re.IGNORECASE))
        (cookie,) = (each for each in context.cookies() if each["name"].startswith("brainsync-"))
        assert cookie["secure"] and cookie["expires"] == pytest.approx(
            time.time() + gate.LIFETIME, abs=600
        )
        for seconds, status in ((600, 200), (-1, 401)):
            ticket = gate.Gate(None, TOKEN, ())._ticket(str(int(time.time()) + seconds))
            context.add_cookies([cookie | {"value": ticket}])
            assert page.request.get(f"{url}/band_power").status == status
