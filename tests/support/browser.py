"""Chromium and local servers. The browser can reach nothing but this machine."""

import json
import os
import shutil
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from tests.support.pyodide_files import FOLDER, NODE_MODULES
from xlreserve.addins.web.policy import OFFICE_JS

CHROMIUM = os.environ.get("XLRESERVE_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
OFFICE_JS_FILES = NODE_MODULES / "@microsoft" / "office-js" / "dist"

_FLAGS = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


def lacking():
    """Why the browser cannot be run, or None."""
    if not CHROMIUM:
        return "Chromium is not on PATH, and XLRESERVE_CHROMIUM is not set"
    if not OFFICE_JS_FILES.is_dir():
        return "the npm packages are missing: run `npm install`"
    if not FOLDER.is_dir():
        return "Pyodide's files are missing: run `python -m tests.support.pyodide_files`"
    return None


class _Handler(SimpleHTTPRequestHandler):
    def end_headers(self):
        self.send_header("Access-Control-Allow-Origin", "*")  # as a CDN does
        super().end_headers()

    def log_request(self, *_):
        self.server.requests.append(self.requestline)

    def log_message(self, *_):
        pass


@contextmanager
def serving(folder):
    """A plain file server, with its `address` and the `requests` that it has had, such as "GET /a HTTP/1.1"."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Handler, directory=folder)) as server:
        server.address, server.requests = f"http://127.0.0.1:{server.server_port}/", []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)


def new_page(browser, office_js=None, **options):
    """A blank page with an empty cache. Office.js is Microsoft's, from npm, unless a script is given in its place."""

    def office(route):
        name = route.request.url.removeprefix(OFFICE_JS).partition("?")[0]
        if office_js is not None and name == "office.js":
            route.fulfill(body=office_js, content_type="text/javascript")
        elif (OFFICE_JS_FILES / name).is_file():
            route.fulfill(path=OFFICE_JS_FILES / name)
        else:
            route.abort()

    page = browser.new_page(**options)
    page.route(f"{OFFICE_JS}**", office)
    return page


def python(page, name, *values):
    """Call a function of xlreserve.addins.web in the page's worker."""
    script = "async ([name, values]) => (await import('./python.js')).call(name, JSON.parse(values))"
    return page.evaluate(script, [name, json.dumps(values)])  # Playwright is slow to send many small objects
