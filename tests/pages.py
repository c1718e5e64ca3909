"""What the browser tests share."""

import re
from contextlib import contextmanager


def watched(context):
    """Cut a browser context off, and give a list that gathers its outside requests and errors."""
    problems = []

    def block(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    context.route(re.compile(r"^(?!file:|data:|blob:)"), block)
    context.on("weberror", lambda event: problems.append(str(event.error)))
    context.on("console", lambda entry: entry.type == "error" and problems.append(entry.text))
    context.on("requestfailed", lambda request: problems.append(f"failed: {request.url}"))
    return problems


@contextmanager
def offline(browser, **options):
    """A browser context in which an outside request, or any error, fails the test."""
    problems = watched(context := browser.new_context(**options))
    yield context
    context.close()
    assert not problems, problems


def drawn(player):
    """The marks that a player shows, by their coordinates, and its bars' heights."""
    return player.locator(".gw-screen").evaluate(
        """screen => {
            const marks = (selector, ...names) => [...screen.querySelectorAll(selector)]
                .filter(mark => getComputedStyle(mark).display !== "none")
                .map(mark => names.map(name => +mark.getAttribute(name)));
            return {
                nodes: marks(".gw-nodes circle", "cx", "cy"),
                links: marks(".gw-links line", "x1", "y1", "x2", "y2"),
                walkers: marks(".gw-walkers circle", "cx", "cy"),
                bars: [...screen.querySelectorAll(".gw-bars div")].map(bar =>
                    parseFloat(getComputedStyle(bar, "::before").height) / bar.clientHeight),
            };
        }"""
    )


def shows(player, graph):
    """Check that a player's picture is this network, with its walkers."""
    marks = drawn(player)
    node = dict(zip(map(tuple, marks["nodes"]), graph, strict=True))
    links = [frozenset([node[x1, y1], node[x2, y2]]) for x1, y1, x2, y2 in marks["links"]]
    assert len(links) == len(graph.edges) and set(links) == set(map(frozenset, graph.edges))
    occupied = {label for label, held in graph.nodes(data="occupied") if held}
    assert len(marks["walkers"]) == len(occupied)
    assert {node[x, y] for x, y in marks["walkers"]} == occupied
    assert player.locator(".gw-counts b").first.inner_text() == str(len(graph))
