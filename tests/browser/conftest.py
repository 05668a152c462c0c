"""The real dashboard in Chromium. Every test also fails on a request to another host."""

import os
import re
from contextlib import contextmanager, suppress
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from filelock import FileLock
from playwright.sync_api import TimeoutError as PageTimeout
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from benchmarks import driving
from brainsync_core import cli

TIMEOUT = 1000 * int(os.environ.get("BRAINSYNC_TEST_TIMEOUT", 240))
expect.set_options(timeout=TIMEOUT)

_WATCH_RUNS = """(() => {
    // From the browser's request for a run until the server says that one has reached its end.
    window.isAsking = true;
    const send = WebSocket.prototype.send, watched = new WeakSet();
    const hear = ({ data }) => {
        const bytes = new Uint8Array(data);
        // A short message's fields are each a tag, and a length or a small number.
        for (let at = 0; bytes.length < 128 && at < bytes.length; at += 2 + bytes[at + 1]) {
            if (bytes[at] != FINISHED << 3) continue;
            if (bytes[at + 1] != CUT_SHORT) window.isAsking = false;
            return;
        }
    };
    WebSocket.prototype.send = function (data) {
        if (!watched.has(this)) this.addEventListener('message', hear);
        watched.add(this);
        if (data[0] >> 3 == RERUN) window.isAsking = true;
        return send.call(this, data);
    };
})()"""
_CODES = {
    "RERUN": BackMsg.RERUN_SCRIPT_FIELD_NUMBER,
    "FINISHED": ForwardMsg.SCRIPT_FINISHED_FIELD_NUMBER,
    "CUT_SHORT": ForwardMsg.FINISHED_EARLY_FOR_RERUN,
}
_MARK = """([key, words]) => {
    const plot = document.querySelector(`.st-key-${key} .js-plotly-plot`);
    for (const trace of [...plot._fullData].reverse()) {
        const i = [trace.hovertext].flat().findIndex(text => text?.includes(`<b>${words}</b>`));
        if (i < 0) continue;
        const [x, y] = [trace.xaxis, trace.yaxis].map(
            name => plot._fullLayout[name[0] + 'axis' + name.slice(1)]);
        const down = y._offset + y.l2p(trace.y[i]), top = () => plot.getBoundingClientRect().top;
        document.querySelector('[data-testid=stMain]').scrollBy(0, top() + down - innerHeight / 2);
        return [plot.getBoundingClientRect().left + x._offset + x.l2p(trace.x[i]), top() + down];
    }
}"""


class Dashboard:
    """One browser tab, in a user's terms."""

    def __init__(self, page, url):
        self.page, self.url = page, url

    def open(self, path="", url=None, **query):
        self.page.goto(f"{url or self.url}/{path}?{urlencode(query, doseq=True)}")
        return self

    @property
    def title(self):
        return self.page.locator("h1").first

    @property
    def answer(self):
        return self.page.locator(".st-key-answer").first

    @property
    def address(self):
        return parse_qs(urlsplit(self.page.url).query)

    def text(self, words):
        return self.page.get_by_text(words).first

    def chart(self, key):
        return self.page.locator(f".st-key-{key} .js-plotly-plot").first

    def settle(self):
        self.page.evaluate(
            "() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
        )
        self.page.wait_for_function(f"() => !window.isAsking && ({driving.IDLE})()")

    def press(self, label):
        self.settle()
        self.page.locator("button, label, summary").get_by_text(label, exact=True).first.click()

    def visit(self, name):
        self.settle()
        self.page.locator(".st-key-pages").get_by_text(name, exact=True).click()

    def pick(self, label, option):
        self.settle()
        menu = self.page.get_by_role("combobox", name=label).first
        item = self.page.get_by_role("option", name=option, exact=True)
        for _ in range(3):  # a menu closes if the sidebar is still scrolling
            menu.click()
            with suppress(PageTimeout):
                return item.click(timeout=3000)
        raise AssertionError(f"{label} does not offer {option}")

    def fill(self, label, value):
        self.settle()
        field = self.page.get_by_label(label, exact=True).first
        field.fill(str(value))
        field.press("Tab")

    def click_mark(self, words, key="main"):
        expect(self.chart(key)).to_be_visible()
        self.settle()
        before = self.page.url
        for _ in range(5):  # Plotly drops a click that comes while it is still drawing
            x, y = self.page.evaluate(_MARK, [key, words])
            self.page.mouse.move(x, y, steps=3)
            with suppress(PageTimeout):
                self.chart(key).locator(".hovertext", has_text=words).wait_for(timeout=3000)
                self.page.mouse.click(x, y)
                return self.page.wait_for_function(
                    "url => location.href != url", arg=before, timeout=6000
                )
            self.settle()
        raise AssertionError(f"A click on {words} did nothing")


@pytest.fixture(scope="session")
def serve(home, tmp_path_factory):
    @contextmanager
    def start(*arguments, env=None, command=None):
        folder, port = tmp_path_factory.mktemp("server"), driving.free_port()
        ours = [*driving.BRAINSYNC, *map(str, arguments), "--no-browser", "--port"]
        with driving.serving([*(command or ours), str(port)], port, folder, env):
            yield f"http://localhost:{port}"
        assert "Traceback" not in (folder / "server.log").read_text()

    return start


@pytest.fixture(scope="session")
def server(serve):
    with serve() as url:
        yield url


@pytest.fixture(scope="session")
def demo(home):
    # Ahead of time: a browser that waits on a progress bar takes most of a core to draw it.
    measures = ("absolute_power", "phase_coherence", "coupling_strength")
    with FileLock(home.with_name("demo.lock")):
        assert cli.main(["run", "demo-autism", *(f"--measure={each}" for each in measures)]) == 0


def _new_context(browser):
    context = browser.new_context(viewport={"width": 1366, "height": 768}, reduced_motion="reduce")
    context.add_init_script(re.sub("|".join(_CODES), lambda m: str(_CODES[m[0]]), _WATCH_RUNS))
    context.set_default_timeout(TIMEOUT)
    return context


@pytest.fixture(scope="session")
def usual_context(browser):
    """Kept from test to test, with Streamlit's and Plotly's scripts compiled."""
    return _new_context(browser)


@pytest.fixture
def new_tab(browser, usual_context, server):
    """A tab of the usual user, or of a `stranger`, who has none of that user's cookies."""
    pages, hosts = [], set()

    def make(stranger=False):
        pages.append((_new_context(browser) if stranger else usual_context).new_page())
        pages[-1].on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
        return Dashboard(pages[-1], server)

    yield make
    still_open = [page for page in pages if not page.is_closed()]
    faults = [page.get_by_text("fault in BrainSync").count() for page in still_open]
    for page in still_open:
        (page if page.context is usual_context else page.context).close()
    usual_context.clear_cookies()
    usual_context.set_offline(False)
    assert hosts <= {"localhost", None}
    assert not any(faults)


@pytest.fixture
def app(new_tab):
    return new_tab()
