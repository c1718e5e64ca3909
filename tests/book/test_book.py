"""The built pages, opened from disk in Chromium with no network."""

import json
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import expect

import growwalk as gw
from pages import offline, shows
from support import ROOT

pytestmark = pytest.mark.browser
HTML = ROOT / "_build" / "html"
SOURCES = {
    name: (ROOT / "chapters" / f"{name}.md").read_text("utf-8")
    for name in re.findall(r"chapters/([\w-]+)", (ROOT / "_toc.yml").read_text("utf-8"))
}
PAGES = [f"chapters/{name}.html" for name in SOURCES] + ["search.html", "genindex.html"]
PAGES += ["source/lib/growwalk/model/rules.py.html"]
EXPLORERS = [name for name, text in SOURCES.items() if "explore(" in text]
PLAYERS = [name for name, text in SOURCES.items() if "figures.player(" in text]
NOTEBOOKS = [name for name, text in SOURCES.items() if "{code-cell}" in text]
# What is cut off by its box, and has no cue before it.
CUT_OFF = """[...document.querySelectorAll("article *:not(pre, mjx-assistive-mml)")]
    .filter(box => /auto|scroll/.test(getComputedStyle(box).overflowX))
    .filter(box => box.checkVisibility() && box.scrollWidth > box.clientWidth + 2)
    .filter(box => !box.closest(".scroll-cue + *"))
    .map(box => box.outerHTML.slice(0, 200))"""

BROKEN = """[...document.querySelectorAll(".broken")].map(math => [math, math.nextElementSibling]
    .map(version => [...version.querySelectorAll("mjx-c")].map(glyph => glyph.className)))"""
SCALES = """[...document.querySelectorAll(".cell_output img")].map(image => {
    const panel = image.nextElementSibling?.querySelector(".stacked > span");
    const width = panel ? parseFloat(panel.style.backgroundSize) : image.clientWidth;
    return width / image.naturalWidth * (image.closest(".explorer") ? 125 : 180);
}).filter(Boolean)"""


@pytest.fixture
def built(unavailable):
    if not (HTML / "index.html").exists():
        unavailable("The book is not built. Run 'make book'.")


@pytest.fixture
def visit(built, browser):
    with offline(browser, viewport={"width": 360, "height": 740}) as context:

        def visit(name, scheme="light"):
            page = context.new_page()
            page.emulate_media(color_scheme=scheme)
            page.goto((HTML / name).as_uri())
            page.evaluate(
                "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
            )
            return page

        yield visit


def test_every_chapter_is_in_the_table_of_contents():
    assert sorted(SOURCES) == sorted(path.stem for path in (ROOT / "chapters").glob("*.md"))


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_offline_and_fits_a_phone(name, visit):
    page = visit(name)
    page.evaluate("document.querySelectorAll('.sd-dropdown').forEach(box => box.open = true)")
    assert (HTML / name).stat().st_size < 4e6
    assert page.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0
    # An unknown command is not an error to MathJax: it is typeset in red.
    assert page.locator("mjx-mtext[style*='red']").count() == 0
    text = page.inner_text("main")
    assert not re.search(r"\{eval\}|\{eq\}", text)
    # A dollar sign is mathematics that was not typeset, unless it is in code.
    code = page.locator("main .cell_input pre:visible, main code:visible").all_inner_texts()
    assert text.count("$") == "".join(code).count("$")
    assert page.evaluate("[...document.images].filter(image => !image.naturalWidth).length") == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate(CUT_OFF) == []
    for image in page.locator("article img").all():
        assert " " in image.get_attribute("alt")
    for link in set(page.evaluate("[...document.links].map(link => link.href)")):
        parts = urlsplit(link)
        if parts.scheme == "file":
            target = Path(url2pathname(parts.path))
            assert target.exists(), link
            if parts.fragment:
                assert f'id="{unquote(parts.fragment)}"' in target.read_text("utf-8"), link


@pytest.mark.parametrize("name", EXPLORERS)
def test_every_static_control_is_labelled_and_changes_the_picture_from_the_keyboard(name, visit):
    page = visit(f"chapters/{name}.html")
    boxes, named = page.locator(".explorer").all(), re.compile(r"\w")
    assert len(boxes) == SOURCES[name].count("explore(")
    for box in boxes:
        assert "precomputed" in box.inner_text()
        sliders = box.get_by_role("slider", name=named).all()
        rows = box.get_by_role("radiogroup", name=named).all()
        assert len(sliders) + len(rows) == box.locator(".control").count() > 0
        for row in rows:
            row.get_by_role("radio", checked=True).focus()
            assert_each_step_is_new(box, row.get_by_role("radio", name=named).count())
        for slider in sliders:
            first = slider.input_value()
            slider.press("Home")
            assert re.match(r"\d", slider.get_attribute("aria-valuetext"))  # a choice gets buttons
            assert_each_step_is_new(box, int(slider.get_attribute("max")) + 1)
            slider.fill(first)


def assert_each_step_is_new(box, steps):
    pictures = set()
    for _ in range(steps):
        source = box.locator("img").evaluate("image => image.decode().then(() => image.src)")
        for panel in box.locator(".stacked > span").all():
            assert source in panel.get_attribute("style")
        pictures.add(source)
        box.page.keyboard.press("ArrowRight")
    assert len(pictures) == steps


@pytest.mark.parametrize("name", SOURCES)
def test_equations_and_figures_can_be_read_on_a_phone_and_are_whole_on_a_desktop(name, visit):
    page = visit(f"chapters/{name}.html")
    page.evaluate("document.querySelectorAll('.sd-dropdown').forEach(box => box.open = true)")
    page.evaluate("document.dispatchEvent(new Event('toggle'))")
    assert page.locator(".scroll-cue + .math").all_text_contents() == []
    # Breaking an equation loses no symbol, and moves none.
    for broken, whole in page.evaluate(BROKEN):
        assert broken == whole
    # At this many pixels to an inch, a label of 9 points is 8 pixels high.
    assert min(page.evaluate(SCALES), default=64) >= 64
    for number in page.locator(".eqno").all_text_contents():
        assert re.match(r"\(\w+\.\d+\)", number)
    page.set_viewport_size({"width": 1400, "height": 900})
    expect(page.locator(".stacked, img.cut")).to_have_count(0)
    assert page.locator("div.math:has(.broken)").all_text_contents() == []


def test_the_chapters_can_be_reached_on_a_phone(visit):
    page = visit("chapters/index.html")
    page.locator(".primary-toggle:visible").click()
    page.get_by_role("link", name="2. A fully connected network").first.click(timeout=5000)
    page.wait_for_url("**/fcng.html")


def test_all_seven_figures_of_the_paper_are_drawn(visit):
    for number in range(1, 8):
        (name,) = (name for name, text in SOURCES.items() if f"name: paper-figure-{number}" in text)
        assert visit(f"chapters/{name}.html").locator(f"#paper-figure-{number} img").count() == 1


def test_the_front_page_plays_pauses_and_scrubs_its_history(visit):
    page = visit("chapters/index.html")
    page.locator(".gw-stage").scroll_into_view_if_needed()
    page.get_by_role("button", name="Pause").click()
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    page.get_by_role("slider", name="time").fill("300")
    shows(page, gw.history(gw.Model("wing", 1, 1), 100, seed=1).at(60))


@pytest.mark.parametrize("name", PLAYERS)
def test_every_player_runs_and_takes_the_dark_theme(name, visit):
    players = visit(f"chapters/{name}.html", "dark").locator(".gw-player").all()
    assert len(players) == SOURCES[name].count("figures.player(")
    for player in players:
        assert player.locator(".gw-nodes circle").count() > 5
        assert brightness(player) > 150


def brightness(text):
    """Of its colour, from 0 to 255."""
    colour = text.evaluate("text => getComputedStyle(text).color")
    return sum(map(float, re.findall(r"[\d.]+", colour)[:3])) / 3


def test_the_dark_theme_prints_dark_text_and_the_solutions(visit):
    page = visit("chapters/process.html", "dark")
    text = page.locator("article p").first
    for media, pale in ("screen", True), ("print", False), ("screen", True):
        page.emulate_media(media=media)
        expect(page.locator("html")).to_have_attribute("data-theme", "dark" if pale else "light")
        assert (brightness(text) > 150) == pale
        assert page.locator(".exercise .sd-summary-content").first.is_visible() != pale


def test_the_notebook_button_downloads_from_disk(visit):
    page = visit("chapters/process.html")
    page.get_by_role("button", name="Download this page").click()
    with page.expect_download() as download:
        page.get_by_role("link", name=".ipynb").click()
    assert download.value.suggested_filename == "process.ipynb"
    expected = HTML / "_sources" / "chapters" / "process.ipynb"
    assert download.value.path().read_text("utf-8") == expected.read_text("utf-8")
    assert page.url.endswith("process.html") and len(page.context.pages) == 1


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_says_how_to_install_and_has_no_path_into_the_checkout(name, built):
    assert f"{name}.ipynb" in (HTML / "chapters" / f"{name}.html").read_text("utf-8")
    text = (HTML / "_sources" / "chapters" / f"{name}.ipynb").read_text("utf-8")
    cells = json.loads(text)["cells"]
    assert "pip install" in "".join(cells[0]["source"])
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    assert len(code) == SOURCES[name].count("{code-cell}")
    assert str(ROOT / "lib") not in text and str(ROOT / "chapters") not in text
    for source in code:
        assert not re.search(r"""["'](\.\.|benchmarks|chapters|lib|tests)["'/]""", source)
