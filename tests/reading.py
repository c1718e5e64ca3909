"""What the tests of reading a network share."""

import ast
import re
import warnings

import pytest

import growwalk as gw


def links(graph):
    """A graph's links, with each label as text."""
    return {frozenset(map(str, edge)) for edge in graph.edges}


def quietly(source, **options):
    with warnings.catch_warnings(action="ignore"):
        return gw.read_network(source, **options)


def cured(source):
    """What comes of the one option that the source's refusal suggests."""
    try:
        found = quietly(source)
    except ValueError as refusal:
        ((name, value),) = re.findall(r"(format|columns|header)=('\w+'|\(.*?\)|\w+)", str(refusal))
        return quietly(source, **{name: ast.literal_eval(value)})
    raise AssertionError(f"It was read, as {found.edges}.")


def chosen(source, columns):
    """What comes of choosing the ends, once the source is refused with no pair proposed."""
    with pytest.raises(ValueError, match="with their first entries") as refusal:
        quietly(source)
    assert not re.search(r"\(\s*['\d][^()]*,[^()]*\)", str(refusal.value).rpartition("], ")[2])
    return quietly(source, columns=columns)


def read_or_chosen(source, columns):
    try:
        return quietly(source)
    except ValueError:
        return chosen(source, columns)
