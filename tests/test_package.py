import ast
import doctest
import graphlib
import importlib.util
import subprocess
import sys

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import growwalk as gw
from growwalk import limits
from support import ROOT

PACKAGE, METHODS = ROOT / "lib" / "growwalk", ["simulation", "equations", "exact_solution"]


def test_importing_the_library_loads_no_drawing_package():
    code = "import sys, growwalk; print({'matplotlib', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    "name",
    [
        "Model",
        "Growth",
        "simulate",
        "history",
        "solve",
        "exact",
        "fcng_density",
        "long_run",
        "read_network",
        "sweep",
        "trajectories",
        "log_likelihood",
        "fit",
    ],
)
def test_the_examples_in_the_docstrings_are_right(name):
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(getattr(gw, name), name, globs=dict(vars(gw))):
        runner.run(test)
    assert runner.tries and not runner.failures


@pytest.fixture(scope="module")
def imports():
    """For each file of the library, the others that it imports, in any way and at any depth."""

    def file(name):
        path = ROOT.joinpath("lib", *name.split("."))
        return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")

    found = {path: set() for path in PACKAGE.rglob("*.py")}
    for path, files in found.items():
        package = ".".join(path.parent.relative_to(ROOT / "lib").parts)
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                files |= {file(alias.name) for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                named = [file(f"{base}.{alias.name}") for alias in node.names]
                files |= {one if one in found else file(base) for one in named}
        files &= set(found)
    return found


@pytest.mark.parametrize("method", METHODS)
def test_no_method_reaches_another_even_through_a_shared_file(method, imports):
    reached = {path for path in imports if PACKAGE / method in path.parents}
    while more := set().union(*(imports[path] for path in reached)) - reached:
        reached |= more
    parts = {path.relative_to(PACKAGE).parts[0] for path in reached}
    assert "checks.py" in parts
    assert parts & set(METHODS) == {method}


def test_the_model_loads_no_code_for_results_until_it_is_asked_to():
    for path in (PACKAGE / "model").glob("*.py"):
        at_the_top = [x for x in ast.parse(path.read_text("utf-8")).body if hasattr(x, "module")]
        assert "results" not in " ".join(map(ast.unparse, at_the_top)), path


def test_no_files_import_one_another_in_a_circle(imports):
    graphlib.TopologicalSorter(imports).prepare()
    # The imports are found well enough that one in the wrong direction would close a circle.
    backwards = imports | {PACKAGE / "checks.py": {PACKAGE / "simulation" / "ensemble.py"}}
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(backwards).prepare()


def test_calls_that_overlap_leave_blas_as_they_found_it():
    def threads():
        return {x["num_threads"] for x in threadpool_info() if x["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before, first, second = threads(), limits.one_blas_thread(), limits.one_blas_thread()
        # The first to enter is also the first to leave, as can happen in two threads.
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert threads() <= {1}
        assert threads() == before
