from playwright.sync_api import expect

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
