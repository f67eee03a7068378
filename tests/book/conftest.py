"""A built site on loopback, a browser, and price files of the kinds that readers bring."""

import functools
import os
import shutil
import subprocess
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

import evtlib as evt

MARKUP_NAMES = [
    '<img src=x onerror="alert(1)"> $a^$',
    "_{raw}`html` **b** $\\oops$",
    "=1+1 ```{note} it's",
]


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """The address of the folder that holds every test's temporary files."""
    root = tmp_path_factory.getbasetemp()
    handler = functools.partial(QuietHandler, directory=root)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield (
            lambda path: (
                f"http://127.0.0.1:{server.server_port}/{path.relative_to(root).as_posix()}"
            )
        )
        server.shutdown()


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book") / "site"
    subprocess.run([sys.executable, "-m", "evtlib", "build", "-o", folder], check=True)
    return folder


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    found = map(shutil.which, (os.environ.get("CHROMIUM", "chromium"), "google-chrome"))
    executable = next(filter(None, found), None)
    assert executable, "Install Chromium, or name it in the CHROMIUM environment variable."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture
def visit(browser, served):
    """Open a page. Its `problems` list gathers errors, dialogs and requests to other hosts."""
    contexts = []

    def open_page(path, width=1400, **options):
        context = browser.new_context(viewport={"width": width, "height": 850}, **options)
        contexts.append(context)
        page = context.new_page()
        page.problems = problems = []

        def block(route):
            problems.append(f"outside request: {route.request.url}")
            route.abort()

        context.route(lambda url: not url.startswith("http://127.0.0.1:"), block)
        page.on("pageerror", lambda error: problems.append(f"script: {error}"))
        page.on("dialog", lambda dialog: (problems.append("dialog"), dialog.dismiss()))
        page.on("response", lambda got: got.status < 400 or problems.append(f"missing: {got.url}"))
        page.goto(served(path))
        page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        return page

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def foreign_file(tmp_path):
    """Three real stocks as a German spreadsheet saves them, under names full of markup."""
    prices = evt.load_prices("AAPL", "GE", "PG").loc["2012":"2020"].set_axis(MARKUP_NAMES, axis=1)
    text = prices.iloc[::-1].to_csv(sep=";", decimal=",", date_format="%d.%m.%Y")
    path = tmp_path / "Kurse $1 `x` it's.csv"
    path.write_text("Schlusskurse für 2020\n\n" + text, encoding="utf-16")
    return path, MARKUP_NAMES
