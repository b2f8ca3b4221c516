import functools
import http.server
import os
import shutil
import threading

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="package")
def browser():
    names = ["chromium", "google-chrome", "chromium-browser"]
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)("no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])


@pytest.fixture
def phone(browser):
    """A tab 390 pixels wide. The test fails on any error in it, or request to another host."""
    page = browser.new_page(viewport={"width": 390, "height": 800})
    problems = []

    def refuse(route):
        problems.append(f"request to {route.request.url}")
        route.abort()

    page.route(lambda url: url.startswith("http") and "//127.0.0.1:" not in url, refuse)
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("console", lambda line: line.type == "error" and problems.append(str(line)))
    page.on("response", lambda reply: reply.status >= 400 and problems.append(reply.url))
    yield page
    page.close()
    assert problems == []


@pytest.fixture(scope="package")
def site(browser, smoke_build):
    """The address of the built book on loopback."""

    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    handler = functools.partial(Quiet, directory=smoke_build / "html")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
