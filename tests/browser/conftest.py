"""A real Chromium, and the built site on a sub-path of a loopback server."""

import os
import shutil
import threading
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from book._tooling import serve

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_PLACES = (
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)
_QUIET = [
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        given = os.environ.get("FOGMR_BROWSER")
        candidates = [given] if given else [*_NAMES, *_PLACES, playwright.chromium.executable_path]
        found = next(filter(None, map(shutil.which, candidates)), None)
        if found is None:
            reason = "no Chromium or Chrome found: install one, or name it in FOGMR_BROWSER"
            (pytest.fail if os.environ.get("FOGMR_REQUIRE_BROWSER") else pytest.skip)(reason)
        chromium = playwright.chromium.launch(executable_path=found, args=_QUIET)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def site(browser, site_folder, tmp_path_factory):
    """The site's address, ending in a slash. The server has nothing outside that sub-path."""
    root = tmp_path_factory.mktemp("host")
    shutil.copytree(site_folder, Path(root, "some", "path"))
    with serve.server(root, 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://{serve.LOOPBACK}:{server.server_port}/some/path/"
        server.shutdown()


@pytest.fixture
def page(browser, site):
    """A tab that aborts every request outside the site.

    Those, failed requests and console errors collect in ``page.problems``, and fail the test.
    """
    context = browser.new_context(viewport={"width": 1280, "height": 900}, service_workers="block")
    tab = context.new_page()
    tab.problems = problems = []

    def refuse(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    def on_failure(request):
        # Leaving a page, or saving a download, cancels a request without anything being wrong.
        if request.failure != "net::ERR_ABORTED":
            problems.append(f"{request.failure}: {request.url}")

    context.route(lambda url: not url.startswith(site), refuse)
    tab.on("requestfailed", on_failure)
    tab.on("response", lambda r: r.status >= 400 and problems.append(f"{r.status}: {r.url}"))
    tab.on("console", lambda m: m.type == "error" and problems.append(f"console: {m.text}"))
    tab.on("pageerror", lambda error: problems.append(f"script: {error}"))
    yield tab
    context.close()
    assert problems == []
