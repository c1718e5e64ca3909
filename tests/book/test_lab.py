"""A real JupyterLab on loopback, with the settings that Binder and `make lab` give it."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
from playwright.sync_api import expect

import growwalk as gw
from pages import shows
from support import ROOT

pytestmark = [pytest.mark.browser, pytest.mark.slow]
HEADER = (ROOT / "chapters" / "index.md").read_text("utf-8").split("# ")[0]
# Most of it is out of sight. Its values tell a kernel's run from any other.
FIRST = "# import growwalk\nword = str(hasattr(get_ipython(), 'kernel'))\n"
LONG = HEADER + "".join(
    f"```{{code-cell}} ipython3\n{FIRST * (i == 0)}name_{i} = f'{{word}}_{i}'\n```\n\n"
    + 8 * "Prose.\n\n"
    + f"It is {{eval}}`name_{i}`.\n\n"
    for i in range(8)
)
CHOICES = f"""{HEADER}# Choices

See [`model/rules.py`](../lib/growwalk/model/rules.py#Growth) and
[a label](filled.md#label).<!-- with Binder: Press
<a href="x">this</a>. --> Or [](bare.md).

```{{code-cell}} ipython3
import pathlib, time
import networkx as nx
import growwalk as gw
from growwalk import figures

def draw(rule="wing", p_m=2):
    if rule == "rdng":
        raise ValueError(f"Choose another for {{p_m}}.")
    yield figures.networks({{rule: nx.path_graph(2)}})
    while pathlib.Path("wait").exists():
        time.sleep(0.05)
    yield figures.networks({{rule: nx.path_graph(3)}})

figures.explore(draw, "A path.", p_m=[1, 10])
```

```{{code-cell}} ipython3
films = {{rule: gw.history(gw.Model(rule, 1, 1), 25, seed=2) for rule in ("rdng", "rng")}}
figures.player(films, "A film.", choices=["rule"])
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
    for name in "laboratory", "lib":
        made = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / name, tmp_path / "book" / name, ignore=made)
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    env = os.environ | {name: str(tmp_path / name) for name in folders}
    env["PATH"] = str(Path(sys.executable).parent) + os.pathsep + env["PATH"]
    settings = tmp_path / "settings"
    subprocess.run([sys.executable, ROOT / "binder" / "prepare.py", settings], env=env, check=True)
    # This copy of the plugin comes before the one that was installed.
    shutil.copytree(ROOT / "binder/refresh", tmp_path / "JUPYTER_DATA_DIR/labextensions/growwalk")
    env["JUPYTER_PATH"] = env["JUPYTER_DATA_DIR"]
    chapters = tmp_path / "book" / "chapters"
    for name, text in {"choices": CHOICES, "bare": LONG, "filled": LONG}.items():
        (chapters / f"{name}.md").write_text(text, "utf-8")
    # As postBuild does in Binder's image, but for one chapter.
    subprocess.run(
        [sys.executable, ROOT / "binder" / "values.py", chapters / "filled.md"], check=True
    )
    token = secrets.token_hex()
    command = [sys.executable, "-m", "jupyter", "lab", "--no-browser", "--allow-root"]
    command += ["--ip=127.0.0.1", f"--IdentityProvider.token={token}"]
    command += ["--LabApp.extension_manager=readonly", f"--LabApp.app_settings_dir={settings}"]
    command += ["--expose-app-in-browser"]
    command += re.findall(r"--LabApp.default_url=\S+", (ROOT / "Makefile").read_text("utf-8"))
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


@pytest.fixture(scope="module")
def window(lab, browser):
    """JupyterLab takes longer to load than most tests to run, so they share one window.

    It opens by the address of a chapter, as Binder's links do.
    """
    url, token, _ = lab
    page = browser.new_page(viewport={"width": 1300, "height": 1100})
    page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
    page.set_default_timeout(120_000)
    expect.set_options(timeout=120_000)
    page.goto(f"{url}lab/tree/chapters/filled.md?token={token}")
    wait_for_a_notebook(page)
    yield page
    page.close()


def wait_for_a_notebook(page):
    expect(page.locator(".jp-NotebookPanel .jp-CodeCell").first).to_be_visible()
    expect(page.get_by_text(re.compile(r"\| Idle"))).to_be_visible()


def opened(chapter, page):
    """The window with only this chapter, which has a kernel of its own."""
    page.evaluate("[...jupyterapp.shell.widgets('main')].forEach(tab => tab.dispose())")
    expect(page.get_by_text(re.compile(r"\| Idle"))).to_be_hidden()
    page.locator(".jp-DirListing-itemText").get_by_text(f"{chapter}.md", exact=True).dblclick()
    wait_for_a_notebook(page)
    return page


def run_all(page):
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
    return page


def says(page, *words):
    sentences = [f"It is {word}_{i}." for i, word in enumerate(words)]
    expect(page.locator(".myst p", has_text="It is")).to_have_text(sentences)


def type_into(page, number, code):
    page.locator(".jp-CodeCell .cm-content").nth(number).fill(code)


def test_the_address_that_make_lab_prints_opens_the_front_page(lab):
    url, token, _ = lab
    with build_opener(ProxyHandler({})).open(f"{url}?token={token}") as answer:
        assert "/lab/tree/chapters/index.md" in answer.url


def test_the_numbers_in_the_prose_follow_each_cell_and_give_way_to_names_after_a_failure(window):
    window.evaluate(f"() => {BUSY}")
    page = run_all(opened("bare", window))
    expect(page.locator(".jp-InputPrompt").get_by_text("[1]")).to_be_attached()
    page.evaluate("relax()")
    says(page, *8 * ["True"])
    type_into(page, 1, "name_1 = 'edited_1'")
    page.keyboard.press("Control+Enter")
    says(page, "True", "edited", *6 * ["True"])
    type_into(page, 0, "word = 'new'; name_0 = 'new_0'  # import growwalk")
    type_into(page, 3, "1 / 0")
    says(run_all(page), "new", "edited", "new", *5 * ["name"])


def test_controls_and_the_player_take_the_keyboard_and_links_open_their_files(lab, window):
    page, wait = run_all(opened("choices", window)), lab[2] / "wait"
    expect(page.locator(".myst p")).to_have_text("See model/rules.py and a label. Or bare.md.")
    assert_the_quick_picture_comes_first(page, wait)
    assert_a_slider_takes_any_value(page)
    if shot := os.environ.get("GROWWALK_SCREENSHOT"):
        page.screenshot(path=shot)

    player = page.locator(".gw-player")
    player.get_by_role("button", name="Play again").press("Enter")
    expect(player.get_by_role("button", name="Pause")).to_be_visible()
    for key in "Home", "PageUp", "PageUp", "ArrowUp":
        player.get_by_role("slider").press(key)
    player.get_by_role("radio", name="rdng").press("ArrowDown")
    shows(player, gw.history(gw.Model("rng", 1, 1), 25, seed=2).at(25 * 101 / 500))

    page.get_by_role("link", name="rules.py").click()
    expect(page.locator(".jp-FileEditor")).to_contain_text("import")
    page.get_by_role("tab", name="choices.md").click()
    page.get_by_role("link", name="a label").click()
    says(page, *8 * ["False"])  # what binder/values.py wrote, shown before anything is run


def assert_the_quick_picture_comes_first(page, wait):
    picture, status = page.get_by_alt_text("A path."), page.locator(".widget-html [role=status]")
    before = picture.get_attribute("src")
    expect(page.locator(".gw-player")).to_be_attached()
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


def assert_a_slider_takes_any_value(page):
    """The refusal tells which value the drawing was given."""
    expect(page.locator(".widget-html sub")).to_have_text("m")
    page.get_by_role("button", name="RDNG").click()
    refusal, box = page.locator(".widget-html [role=alert]"), page.locator(".widget-text input")
    expect(refusal).to_contain_text("Choose another for 2.")
    page.locator(".widget-slider .noUi-handle").press("ArrowRight")
    expect(refusal).to_contain_text("for 2.1.")
    box.fill("0.371")
    box.press("Enter")
    expect(refusal).to_contain_text("for 0.371.")


def test_a_chapter_opens_as_a_notebook_runs_and_its_slider_redraws(window):
    page = run_all(opened("wing", window))
    picture = page.locator(".widget-html img")
    picture.scroll_into_view_if_needed()
    before = picture.get_attribute("src")
    page.locator(".widget-slider .noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before)
    expect(picture).to_have_count(1)
    assert page.locator(".explorer, [data-mime-type='application/vnd.jupyter.stderr']").count() == 0


def test_a_chapters_numbers_stand_in_its_prose_once_it_has_run(lab, window):
    page = run_all(opened("index", window))
    expect(page.locator(".myst p", has_text="misplaces")).to_contain_text(re.compile(r"\d% of the"))
    quoted = re.findall(r"\{eval\}`(.*?)`", (lab[2] / "index.md").read_text("utf-8"))
    assert quoted
    expect(
        page.locator(".myst code", has_text=re.compile(f"^({'|'.join(quoted)})$"))
    ).to_have_count(0)


def test_the_laboratory_runs_in_a_notebook_and_keeps_its_keys(window):
    page = run_all(opened("lab", window))
    page.get_by_role("slider", name="n0").press("ArrowRight")
    expect(page.locator(".gw-python")).to_contain_text("n0=6")
    expect(page.locator(".gw-lab")).to_have_attribute("data-state", "precise")
    assert "n0=" not in page.url


# A notebook of one cell and one sentence. A reply waits until the test lets it through.
OVERTAKEN = """async () => {
    const [replies, shown] = [[], []], pause = () => new Promise(setTimeout);
    const cell = (type, source) => ({
        type, executionCount: 1, outputs: {toJSON: () => []},
        sharedModel: {getSource: () => source},
        setMetadata: (_, [{result}]) => shown.push(result.data),
    });
    let heard, value;
    const requestExecute = () => {
        const content = {user_expressions: {x: {status: "ok", data: value}}};
        return {done: new Promise(resolve => replies.push(() => resolve({content})))};
    };
    const currentWidget = {
        model: {cells: [cell("code", "import growwalk"), cell("markdown", "{eval}`x`")]},
        sessionContext: {
            session: {kernel: {requestExecute}},
            iopubMessage: {connect: listener => heard = listener},
        },
    };
    const plugin = (await _JUPYTERLAB.growwalk.get())().default;
    plugin.activate({shell: {currentWidget, currentChanged: {connect: call => call()}}});
    for (value of ["old", "new"])
        heard(null, {header: {msg_type: "execute_input"}, content: {code: "x = ..."}});
    while (replies.length) await pause(replies.shift()());
    return shown.at(-1);
}"""


def test_a_cell_that_starts_while_the_numbers_are_being_fetched_is_not_missed(browser):
    page = browser.new_page()
    page.add_script_tag(path=ROOT / "binder" / "refresh" / "refresh.js")
    assert page.evaluate(OVERTAKEN) == "new"
    page.close()
