"""The player, alone on a page that is opened from disk in Chromium with no network."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from IPython.core.formatters import DisplayFormatter
from playwright.sync_api import expect

import growwalk as gw
from growwalk import figures, limits
from growwalk.figures import graphs, playback
from pages import drawn, offline, shows

APART = nx.Graph([("a", "b"), ("b", "c"), ("d", "e")])
APART.add_node("alone")
MODELS = {
    ("one", "trees"): gw.Model("wing", 2, 1),
    ("one", "</script>"): gw.Model("rdng", 1, 0.5, n0=1),
    ("many", "trees"): gw.Model("wing", 2, 1, walkers=3, p_b=0.6, p_d=0.2),
    ("many", "</script>"): gw.Model("rng", 1, 1, start=APART, walkers=["a", "alone"], p_d=0.1),
}


@pytest.fixture(scope="module")
def histories(request):
    models = {("one", "<i>"): request.param} if hasattr(request, "param") else MODELS
    return {key: gw.history(model, 30, seed=1) for key, model in models.items()}


@pytest.fixture(scope="module")
def places():
    """Laying a network out is most of the work of making a player, so each is laid out once."""
    known = {}

    def coordinates(graph, aspect):
        key = tuple(graph), tuple(graph.edges)
        if key not in known:
            known[key] = graphs.coordinates(graph, aspect)
        return known[key]

    return coordinates


@pytest.fixture(scope="module")
def tab(browser):
    with offline(browser) as context:
        yield context.new_page()


@pytest.fixture
def show(tab, histories, places, tmp_path, monkeypatch):
    monkeypatch.setattr(playback, "coordinates", places)

    def show(copies=1, motion="no-preference", **options):
        player = figures.player(histories, "A film.", choices=["who", "what"], **options)
        path = tmp_path / "page.html"
        path.write_text("<!doctype html><meta charset=utf-8>" + copies * player.data, "utf-8")
        tab.emulate_media(reduced_motion=motion)
        tab.goto(path.as_uri())
        return tab

    return show


def time_at_each_degree(history, t):
    """From the networks between events, where the player follows the events themselves."""
    times = np.unique([*history.events.t[history.events.t < t], t])
    spent = np.zeros(100)
    for start, span in zip(times, np.diff(times), strict=False):
        graph = history.at(start)
        for node, occupied in graph.nodes(data="occupied"):
            spent[graph.degree[node]] += occupied * span
    return spent


@pytest.mark.browser
@pytest.mark.slow
@pytest.mark.parametrize("key", MODELS)
def test_a_frame_is_the_history_at_that_time_and_nodes_keep_their_places(key, show, histories):
    page, history = show(motion="reduce"), histories[key]
    for text in key:
        page.get_by_role("radio", name=text).check()
    last = drawn(page)["nodes"]
    assert len(set(map(tuple, last))) == len(last)
    for step in 500, 0, 137, 420, 61:
        page.get_by_role("slider", name="time").fill(str(step))
        shows(page, history.at(history.t * step / 500))
        assert drawn(page)["nodes"] == last[: len(drawn(page)["nodes"])]


@pytest.mark.browser
@pytest.mark.slow
@pytest.mark.parametrize("who", ["one", "many"])
def test_the_bars_are_the_time_spent_at_each_degree(who, show, histories):
    page, history = show(first=(who, "trees")), histories[who, "trees"]
    page.get_by_role("slider", name="time").fill("200")
    assert page.inner_text(".gw-clock") == "time 12.0 of 30"
    top = float(page.inner_text(".gw-top").split()[-1])
    bars, spent = top * np.array(drawn(page)["bars"]), time_at_each_degree(history, 12)
    assert bars == pytest.approx(spent[1 : len(bars) + 1], abs=top / 100)
    assert bars.sum() > 10 and not spent[len(bars) + 1 :].any()


@pytest.mark.browser
@pytest.mark.slow
def test_the_network_fills_the_stage_from_the_first_frame_as_the_view_widens(show):
    page, widths = show(first=("one", "trees")), []
    for step in 0, 30, 100, 250, 500:
        page.get_by_role("slider", name="time").fill(str(step))
        box = np.array(page.get_attribute(".gw-stage", "viewBox").split(), float)
        at = (drawn(page)["nodes"] - box[:2]) / box[2:]
        assert at.min() > 0.03 and at.max() < 0.97 and np.ptp(at, axis=0).max() > 0.6
        widths.append(box[2])
    assert widths == sorted(widths) and widths[-1] > 2 * widths[0]


@pytest.mark.browser
@pytest.mark.slow
@pytest.mark.parametrize(
    "histories",
    [
        gw.Model(gw.Growth(2, preferential=1), 1, 1),
        gw.Model("wing", 1, lambda N: 0.06 * N, walkers=2),
        gw.Model("rng", 1, 1, start=nx.path_graph(["$5_$10", "</script>", (1, 2)])),
    ],
    ids=["preferential", "exponential", "odd labels"],
    indirect=True,
)
def test_it_plays_any_kind_of_growth(histories, show):
    page, (history,) = show(), histories.values()
    assert len(history.at(30)) > 12
    for step in 500, 200:
        page.get_by_role("slider", name="time").fill(str(step))
        shows(page, history.at(30 * step / 500))


@pytest.mark.browser
@pytest.mark.slow
def test_it_starts_pauses_scrubs_and_chooses_from_the_keyboard(show, histories):
    page = show(seconds=100)
    scrubber = page.get_by_role("slider", name="time")
    expect(scrubber).to_have_value("500")
    for key in "Tab", "Tab", "Tab", "Enter":
        page.keyboard.press(key)
    expect(page.get_by_role("button", name="Pause")).to_be_focused()
    expect(scrubber).not_to_have_value("0")
    page.keyboard.press("Space")
    step = int(scrubber.input_value())
    page.wait_for_timeout(500)
    assert 0 < step == int(scrubber.input_value()) < 500
    shows(page, histories["one", "trees"].at(30 * step / 500))

    for key in "Tab", "Home", "PageUp", "PageUp", *3 * ["Shift+Tab"], "ArrowRight":
        page.keyboard.press(key)
    shows(page, histories["many", "trees"].at(6))
    assert scrubber.get_attribute("aria-valuetext").startswith("time 6.0")


@pytest.mark.browser
@pytest.mark.slow
def test_the_step_buttons_go_one_event_forward_and_back(show, histories):
    page, history = show(first=("many", "trees")), histories["many", "trees"]
    times = history.events.t.unique()
    back, forward = (page.get_by_role("button", name=f"{to} event") for to in ("Previous", "Next"))
    back.click()
    shows(page, history.at(times[-2]))
    page.get_by_role("slider").fill("0")
    for button, event in (back, 0), (forward, 1), (forward, 2), (forward, 3), (back, 2):
        button.press("Enter")
        shows(page, history.at(times[event]))
    # An arrival and its link are one event.
    arrivals = history.events.t[history.events.event == "arrival"]
    last = np.searchsorted(times, arrivals.max())
    page.get_by_role("slider").fill("500")
    back.evaluate("(back, n) => { while (n--) back.click() }", len(times) - int(last))
    shows(page, history.at(times[last - 1]))
    forward.click()
    shows(page, history.at(times[last]))


def test_a_picture_stands_in_where_scripts_do_not_run(histories):
    bundle, _ = DisplayFormatter().format(figures.player(histories["one", "trees"], "A film."))
    assert "gw-player" in bundle["text/html"] and bundle["image/png"][1:4] == b"PNG"


@pytest.mark.browser
@pytest.mark.slow
def test_it_plays_itself_once_seen_and_stops_at_the_end(show, histories):
    page = show(copies=3, autoplay=True, seconds=2)
    first, _, last = page.locator(".gw-player").all()
    expect(first.get_by_role("button", name="Pause")).to_be_visible()
    expect(first.get_by_role("button", name="Play again")).to_be_visible(timeout=60_000)
    shows(first, histories["one", "trees"].at(30))
    expect(last.get_by_role("button", name="Play again")).to_be_attached()
    last.scroll_into_view_if_needed()
    expect(last.get_by_role("button", name="Pause")).to_be_visible()


@pytest.mark.browser
@pytest.mark.slow
def test_with_reduced_motion_nothing_moves_until_asked(show):
    page = show(motion="reduce", autoplay=True)
    page.get_by_role("radio", name="many").check()
    page.wait_for_timeout(500)
    expect(page.get_by_role("slider")).to_have_value("500")
    page.get_by_role("button", name="Play again").click()
    expect(page.get_by_role("button", name="Pause")).to_be_visible()


@settings(max_examples=12)
@given(st.integers(1, 25), st.sampled_from([0, 0.1, 1]), st.integers(0, 99))
def test_every_node_has_its_own_place_on_the_stage(size, density, seed):
    at = graphs.coordinates(nx.gnp_random_graph(size, density, seed), aspect=1.3)
    assert np.abs(at.real).max() <= 1.3 + 1e-9 and np.abs(at.imag).max() <= 1 + 1e-9
    assert (np.abs(at[:, None] - at) + np.eye(size)).min() > 0.05


def test_a_bad_call_is_refused_with_the_cure(histories):
    one = histories["one", "trees"]
    for given_, options, message in [
        (one.events, {}, "growwalk.history"),
        ({}, {}, "growwalk.history"),
        ({"a": one}, {}, "choices must"),
        ({"a": one}, {"choices": "x"}, "choices must"),
        ({"a": one}, {"choices": ["x"], "first": "b"}, "first must"),
        ({(1, 1): one, (2, 2): one}, {"choices": ["x", "y"]}, "every combination"),
        (one, {"seconds": 0}, "seconds"),
        (gw.history(one.model, 0), {}, "time t"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            figures.player(given_, "A film.", **options)


def test_a_film_that_is_too_large_is_refused_with_a_cure_that_works(monkeypatch):
    monkeypatch.setattr(limits, "PLAYER_NODES", limits.PLAYER_NODES._replace(most=20))
    monkeypatch.setattr(limits, "PLAYER_EVENTS", limits.PLAYER_EVENTS._replace(most=200))

    def play(t, p_m=1, **start):
        return figures.player(gw.history(gw.Model("rng", p_m, 1, **start), t, seed=1), "A film.")

    with pytest.raises(ValueError, match="same seed and a t below") as refusal:
        play(50)
    latest = float(str(refusal.value).split()[-1].rstrip("."))
    assert play(0.9999 * latest).data.count('"arrival",') == 15
    for refused, cure, cured in [
        ({"t": 0.01, "start": nx.path_graph(21)}, "fewer nodes", {"start": nx.path_graph(9)}),
        ({"t": 0.01, "start": nx.complete_graph(20)}, "fewer links", {"start": nx.path_graph(20)}),
        ({"t": 5, "p_m": 100}, "shorter", {"t": 1}),
    ]:
        with pytest.raises(ValueError, match=cure):
            play(**refused)
        assert "gw-player" in play(**refused | cured).data
