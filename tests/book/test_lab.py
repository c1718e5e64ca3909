"""A real JupyterLab on loopback, set up as Binder sets it up."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

import growwalk as gw
from pages import shows
from support import ROOT

pytestmark = pytest.mark.browser
HEADER = (ROOT / "chapters" / "index.md").read_text("utf-8").split("# ")[0]
# Most of it is out of sight. Its values tell a kernel's run from any other.
LONG = HEADER + "".join(
    f"```{{code-cell}} ipython3\nname_{i} = f'{{hasattr(get_ipython(), \"kernel\")}}_{i}'\n```\n\n"
    + 8 * "Prose.\n\n"
    + f"It is {{eval}}`name_{i}`.\n\n"
    for i in range(12)
)
CHOICES = f"""{HEADER}# Choices

See [`model/rules.py`](../lib/growwalk/model/rules.py).

```{{code-cell}} ipython3
import pathlib, time
import networkx as nx
from growwalk import figures

def draw(rule="wing"):
    if rule == "rdng":
        raise ValueError("Choose another.")
    yield figures.networks({{rule: nx.path_graph(2)}})
    while pathlib.Path("wait").exists():
        time.sleep(0.05)
    yield figures.networks({{rule: nx.path_graph(3)}})

figures.explore(draw, "A path.")
```
"""
# A browser on a busy machine has no idle moment in which to draw the cells that are out of sight.
BUSY = """{
    const idle = requestIdleCallback, held = [];
    window.requestIdleCallback = (task) => -held.push(task);
    window.relax = () => (window.requestIdleCallback = idle, held.forEach(task => idle(task)));
}"""


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    tmp_path = tmp_path_factory.mktemp("lab")
    shutil.copytree(ROOT / "chapters", tmp_path / "book" / "chapters")
    (tmp_path / "book" / "lib" / "growwalk").mkdir(parents=True)
    shutil.copy(ROOT / "lib" / "growwalk" / "rules.py", tmp_path / "book" / "lib" / "growwalk")
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    env = os.environ | {name: str(tmp_path / name) for name in folders}
    env["PATH"] = str(Path(sys.executable).parent) + os.pathsep + env["PATH"]
    subprocess.run(["bash", "binder/postBuild"], cwd=ROOT, env=env, check=True)
    chapters = tmp_path / "book" / "chapters"
    (chapters / "choices.md").write_text(CHOICES, "utf-8")
    for name in "bare", "filled", "hasty":
        (chapters / f"{name}.md").write_text(LONG, "utf-8")
    # As postBuild does in Binder's image, but for one chapter.
    subprocess.run(
        [sys.executable, ROOT / "binder" / "values.py", chapters / "filled.md"], check=True
    )
    token = secrets.token_hex()
    command = ["bash", ROOT / "binder" / "start", "jupyter", "lab", "--no-browser", "--allow-root"]
    command += ["--ip=127.0.0.1", f"--IdentityProvider.token={token}"]
    command += ["--LabApp.extension_manager=readonly"]
    server = subprocess.Popen(command, cwd=tmp_path / "book", env=env)
    try:
        for _ in range(600):
            found = list((tmp_path / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json"))
            if (found and found[0].stat().st_size) or server.poll() is not None:
                break
            time.sleep(0.2)
        yield json.loads(found[0].read_text())["url"], token, chapters
    finally:
        server.terminate()
        server.wait(60)


def opened(chapter, lab, browser, script=""):
    url, token, _ = lab
    page = browser.new_page(viewport={"width": 1300, "height": 1100})
    page.add_init_script(f"{script};")
    page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
    page.set_default_timeout(120_000)
    expect.set_options(timeout=120_000)
    page.goto(f"{url}lab/workspaces/{chapter}/tree/chapters/{chapter}.md?token={token}")
    expect(page.locator(".jp-NotebookPanel .jp-CodeCell").first).to_be_visible()
    expect(page.get_by_text(re.compile(r"\| Idle"))).to_be_visible()
    return page


def run_all(page):
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
    return page


def says(page, word):
    sentences = [f"It is {word}_{i}." for i in range(12)]
    expect(page.locator(".myst p", has_text="It is")).to_have_text(sentences)


@pytest.mark.parametrize(("chapter", "before"), [("bare", "name"), ("filled", "False")])
def test_the_prose_shows_a_name_or_a_value_and_then_the_new_value(chapter, before, lab, browser):
    page = opened(chapter, lab, browser)
    says(page, before)
    says(run_all(page), "True")
    page.close()


def test_run_all_fills_in_the_prose_that_a_busy_browser_has_not_yet_drawn(lab, browser):
    page = run_all(opened("hasty", lab, browser, BUSY))
    expect(page.locator(".jp-InputPrompt").get_by_text("[1]")).to_be_attached()
    page.evaluate("relax()")
    says(page, "True")
    page.close()


def test_buttons_take_the_keyboard_the_quick_picture_comes_first_and_a_link_opens_the_code(
    lab, browser
):
    page, wait = run_all(opened("choices", lab, browser)), lab[2] / "wait"
    picture, status = page.get_by_alt_text("A path."), page.locator(".widget-html [role=status]")
    before = picture.get_attribute("src")
    wait.touch()
    page.get_by_role("button", name="RDNG").focus()
    for key in "Tab", "Space":
        page.keyboard.press(key)
    expect(page.locator(".widget-toggle-button.mod-active")).to_have_text("RNG")
    expect(status).to_have_text("The rest is coming…")
    quick = picture.get_attribute("src")
    wait.unlink()
    expect(status).to_have_count(0)
    assert len({before, quick, picture.get_attribute("src")}) == 3
    page.get_by_role("button", name="RDNG").click()
    expect(page.get_by_role("alert").filter(has_text="Choose another")).to_be_visible()
    if shot := os.environ.get("GROWWALK_SCREENSHOT"):
        page.screenshot(path=shot)
    page.get_by_role("link", name="rules.py").click()
    expect(page.locator(".jp-FileEditor")).to_contain_text("import")
    page.close()


def test_the_player_runs_in_a_notebook_and_keeps_its_keys(lab, browser):
    page = run_all(opened("process", lab, browser))
    expect(page.locator(".jp-OutputArea").get_by_text("mean degree")).to_be_attached()
    player = page.locator(".gw-player")
    player.evaluate("player => player.closest('.jp-Cell').scrollIntoView()")
    player.get_by_role("button", name="Play again").press("Enter")
    expect(player.get_by_role("button", name="Pause")).to_be_visible()
    for key in "Home", "PageUp", "PageUp", "ArrowUp":
        player.get_by_role("slider").press(key)
    player.get_by_role("radio", name="RDNG").press("ArrowDown")
    shows(player, gw.history(gw.Model("rng", 1, 1), 25, seed=2).at(25 * 101 / 500))
    page.close()


def test_a_chapter_opens_as_a_notebook_runs_and_its_slider_redraws(lab, browser):
    page = run_all(opened("wing", lab, browser))
    expect(page.locator(".jp-OutputArea").get_by_text("p_m = 100: diameter")).to_be_attached()

    picture = page.get_by_alt_text("A network grown by the walker.")
    picture.scroll_into_view_if_needed()
    before = picture.get_attribute("src")
    page.locator(".widget-slider .noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before)
    expect(picture).to_have_count(1)
    assert page.locator(".explorer, [data-mime-type='application/vnd.jupyter.stderr']").count() == 0

    quoted = re.findall(r"\{eval\}`(.*?)`", (lab[2] / "wing.md").read_text("utf-8"))
    assert quoted
    expect(
        page.locator(".myst code", has_text=re.compile(f"^({'|'.join(quoted)})$"))
    ).to_have_count(0)
