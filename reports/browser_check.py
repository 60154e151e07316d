"""`python -m reports.browser_check`: open every page of the site in Chromium."""

from __future__ import annotations

import argparse
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

from playwright.sync_api import Browser, Route, sync_playwright

from reports.site import BUILD

WIDTHS = {"desktop": 1280, "phone": 360}
_HEIGHT = 900
_OFFLINE = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)
_CONTENTS = """() => ({
    links: [...document.links].map(link => link.href),
    anchors: [...document.querySelectorAll("[id]")].map(node => node.id),
    broken: [...document.images].filter(image => !image.naturalWidth).map(image => image.src),
})"""
_OVERFLOW = "() => document.documentElement.scrollWidth - document.documentElement.clientWidth"
_FAULTY_PAGE = """<!doctype html>
<a id="twice" href="#nowhere"></a><img id="twice" src="../beside.png">
<div style="width: 500px; height: 1px"></div>
<script>console.error("on purpose"); throw Error("y")</script>"""
_FAULTS = ("link", "image", "outside", "overflows", "console: on purpose", "script", "share an id")


class Visitor:
    """Opens pages one by one, and notes what is wrong with them."""

    def __init__(self, browser: Browser, folder: Path) -> None:
        self.folder = folder
        self.problems: list[str] = []
        self._current = folder
        self._anchors: dict[Path, set[str]] = {}
        self._links: dict[Path, set[str]] = {}
        self._page = browser.new_page(offline=True)
        self._page.route(lambda url: not url.startswith(f"{folder.as_uri()}/"), self._refuse)
        self._page.on("pageerror", lambda error: self._note(f"script error: {error.message}"))
        self._page.on(
            "console", lambda line: self._note(f"console: {line.text}", line.type == "error")
        )

    def visit(self, path: Path, screenshots: Path | None) -> None:
        self._current, page = path, self._page
        page.goto(path.as_uri())
        found = page.evaluate(_CONTENTS)
        self._anchors[path], self._links[path] = set(found["anchors"]), set(found["links"])
        self._note("two elements share an id", len(self._anchors[path]) < len(found["anchors"]))
        for source in found["broken"]:
            self._note(f"broken image: {source[:80]}")
        for device, width in WIDTHS.items():
            page.set_viewport_size({"width": width, "height": _HEIGHT})
            excess = page.evaluate(_OVERFLOW)
            self._note(f"overflows a {device} by {excess} pixels", excess > 0)
            if screenshots is not None and path.parent == self.folder:
                page.screenshot(path=screenshots / f"{path.stem}-{device}.png", full_page=True)

    def follow_links(self) -> None:
        for path, links in self._links.items():
            self._current = path
            for link in sorted(links):
                self._note(f"broken link: {link}", not self._leads_somewhere(link))

    def _leads_somewhere(self, link: str) -> bool:
        address = urlsplit(link)
        target = Path(url2pathname(address.path))
        if address.scheme != "file" or not target.is_relative_to(self.folder):
            return False
        anchor = unquote(address.fragment)
        return target.is_file() and (not anchor or anchor in self._anchors.get(target, ()))

    def _refuse(self, route: Route) -> None:
        self._note(f"outside request: {route.request.url}")
        route.abort()

    def _note(self, problem: str, found: bool = True) -> None:
        if found:
            self.problems.append(f"{self._current.relative_to(self.folder)}: {problem}")


def problems(folder: Path, chromium: str, screenshots: Path | None = None) -> Iterator[str]:
    """Everything that is wrong with the pages in `folder`. No request leaves it."""
    pages = sorted(folder.resolve().rglob("*.html"))
    if not pages:
        yield f"{folder} has no pages; run `python -m reports` first"
        return
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_OFFLINE)
        visitor = Visitor(browser, folder.resolve())
        for path in pages:
            visitor.visit(path, screenshots)
        visitor.follow_links()
        browser.close()
    yield from visitor.problems


def blind_spots(chromium: str) -> Iterator[str]:
    """The faults that go unseen on a page that has them all: a check must be able to fail."""
    with TemporaryDirectory() as scratch:
        folder = Path(scratch) / "site"
        folder.mkdir()
        (folder / "faulty.html").write_text(_FAULTY_PAGE, encoding="utf-8")
        seen = "\n".join(problems(folder, chromium))
    yield from (f"the check cannot see: {fault}" for fault in _FAULTS if fault not in seen)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m reports.browser_check",
        description="Look for broken links, console errors, overflow and outside requests.",
    )
    parser.add_argument("site", nargs="?", type=Path, default=BUILD, metavar="DIR")
    parser.add_argument("--screenshots", type=Path, metavar="DIR", help="of the main pages")
    arguments = parser.parse_args(argv)
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    chromium = next(filter(None, map(shutil.which, names)), None)
    if chromium is None:
        parser.error("Chromium is not on the PATH; install it, or set CHROMIUM to the program")
    found = [*blind_spots(chromium), *problems(arguments.site, chromium, arguments.screenshots)]
    count = len(list(arguments.site.rglob("*.html")))
    print(*found, f"{count} pages at {len(WIDTHS)} widths: {len(found)} problems", sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
