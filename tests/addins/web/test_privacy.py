"""What the page and its worker may reach, and what they accept. Everything is aimed at servers that are set up here."""

import shutil
from contextlib import closing

import pytest

from tests.support.browser import new_page, python, serving
from tests.support.web_excel import VALUE_ERROR, WebExcel, sent
from xlreserve.addins.web import pyodide
from xlreserve.addins.web.site import build

pytestmark = pytest.mark.browser

TRIANGLE = sent("CL_FACTORS", [[[1_000_000, 1_234_567], [2_000_000, None]]])
FACTOR = [[pytest.approx(1.234567)]]

_ELEMENT = "document.body.append(Object.assign(document.createElement('{}'), {}))".format
FROM_EITHER = {
    "request": "{ const it = new XMLHttpRequest(); it.open('POST', to); it.send('1234567'); }",
    "socket": "new WebSocket(to.replace('http', 'ws'))",
    "events": "new EventSource(to)",
    "import": "import(to).catch(() => {})",
}
FROM_THE_PAGE = FROM_EITHER | {
    "fetch": "fetch(to).catch(() => {})",
    "beacon": "navigator.sendBeacon(to, '1234567')",
    "image": "new Image().src = to",
    "font": "new FontFace('f', `url(${to})`).load().catch(() => {})",
    "background": "document.body.style.backgroundImage = `url(${to})`",
    "script": _ELEMENT("script", "{ src: to }"),
    "frame": _ELEMENT("iframe", "{ src: to }"),
    "style": _ELEMENT("link", "{ rel: 'stylesheet', href: to }"),
    "audio": "new Audio(to)",
    "form": _ELEMENT("form", "{ action: to, id: 'sent', target: '_blank' }") + "; document.forms.sent.submit()",
}
WAYS = {f"{who}-{way}" for who, ways in (("page", FROM_THE_PAGE), ("worker", FROM_EITHER)) for way in ways}


def try_every_way(page, address):
    python(page, "worker.progress", 0, 0)
    for who, scope, ways in (("page", page, FROM_THE_PAGE), ("worker", page.workers[0], FROM_EITHER)):
        scope.evaluate(
            "() => { self.blocked = 0; self.addEventListener('securitypolicyviolation', () => self.blocked++); }"
        )
        for way, code in ways.items():
            scope.evaluate(f"(to) => {{ try {{ {code} }} catch {{}} }}", f"{address}{who}-{way}")


def wait_until(page, condition):
    for _ in range(300):
        if condition():
            return
        page.wait_for_timeout(100)
    pytest.fail("It did not happen within 30 s.")


def test_the_policy_stops_the_page_and_its_worker_from_reaching_another_server(open_page, tmp_path):
    with serving(tmp_path) as other, closing(open_page()) as page:
        try_every_way(page, other.address)
        wait_until(page, lambda: page.evaluate("() => self.blocked") >= len(FROM_THE_PAGE))
        wait_until(page, lambda: page.workers[0].evaluate("() => self.blocked") >= len(FROM_EITHER))
        assert other.requests == []


def test_without_the_policy_each_of_those_ways_does_reach_it(browser, site, tmp_path):
    bare = shutil.copytree(site, tmp_path / "bare")
    (bare / "index.html").write_text("<!doctype html><body>Nothing is forbidden.</body>")
    with serving(bare) as own, serving(tmp_path) as other, closing(new_page(browser)) as page:
        page.goto(own.address)
        try_every_way(page, other.address)
        wait_until(page, lambda: {it.split()[1].strip("/?") for it in other.requests} >= WAYS)


def test_a_calculation_asks_for_nothing_but_the_sites_files_and_pyodides(browser, pyodide_files, tmp_path, monkeypatch):
    with serving(pyodide_files) as cdn:
        monkeypatch.setattr(pyodide, "CDN", cdn.address)
        site = build(tmp_path, "https://addins.example")
        with serving(site) as own:
            excel = WebExcel(browser, own.address + "index.html")
            assert excel.calculate("CL_FACTORS", TRIANGLE)["value"] == FACTOR
            excel.page.evaluate("(to) => fetch(to).catch(() => {})", cdn.address + "1234567")
            excel.page.close()
    for server, folder in ((own, site), (cdn, pyodide_files)):
        assert server.requests
        assert set(server.requests) <= {f"GET /{path.name} HTTP/1.1" for path in folder.iterdir()}


def test_an_altered_or_missing_file_is_named_and_the_next_call_tries_again(browser, site, tmp_path):
    copy = shutil.copytree(site, tmp_path / "web")
    with serving(copy) as server:
        files = [copy / "pyodide" / name for name in pyodide.HASHES if not name.startswith(("scipy", "openblas"))]
        (copy / "python.zip").rename(copy / "aside")
        excel = WebExcel(browser, server.address)
        assert "python.zip is blocked or missing" in excel.calculate("CL_FACTORS", TRIANGLE)["value"]
        (copy / "aside").rename(copy / "python.zip")
        for path in files:
            genuine = path.read_bytes()
            path.write_bytes(genuine + b"\n")
            result = excel.calculate("CL_FACTORS", TRIANGLE)
            path.write_bytes(genuine)
            assert result["errorCode"] == VALUE_ERROR
            assert f"{path.name} is blocked, missing or altered" in result["value"]
        assert excel.calculate("CL_FACTORS", TRIANGLE)["value"] == FACTOR
        excel.page.close()
