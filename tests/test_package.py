import ast
import doctest
import graphlib
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import sysconfig

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import growwalk as gw
from growwalk import limits
from support import ROOT

PACKAGE, METHODS = ROOT / "lib" / "growwalk", ["simulation", "equations", "exact_solution"]
EXAMPLE = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_importing_the_library_loads_no_drawing_package():
    code = "import sys, growwalk; print({'matplotlib', 'ipywidgets'} & set(sys.modules))"
    assert run(sys.executable, "-c", code).strip() == "set()"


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


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """The files that git would keep, as a repository of their own."""
    copy = tmp_path_factory.mktemp("source")
    shutil.copytree(ROOT / "lib", copy / "lib")
    for name in "pyproject.toml", "README.md", "LICENSE", ".gitignore":
        shutil.copy(ROOT / name, copy)
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for command in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "copy"]:
        run("git", *identity, *command, cwd=copy)
    return copy


@pytest.mark.slow
def test_the_wheel_installs_with_only_its_own_dependencies_and_runs_the_readme(source, tmp_path):
    run(sys.executable, "-m", "build", "--outdir", tmp_path, source)
    run(sys.executable, "-m", "venv", tmp_path / "env")
    python = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin") / "python"
    run(python, "-m", "pip", "install", "--no-compile", *tmp_path.glob("*.whl"))
    output = run(
        python, "-c", EXAMPLE + "\nprint(gw.__file__); sim.to_netcdf('x.nc')", cwd=tmp_path
    )
    assert float(output.split()[0]) < 0.03
    assert str(tmp_path.resolve()) in output


@pytest.mark.slow
def test_a_git_install_runs_the_readme_even_where_nothing_is_writable(source, tmp_path):
    site = tmp_path / "site"
    options = "--no-deps", "--no-compile", "--target", site
    run(sys.executable, "-m", "pip", "install", *options, f"git+{source.as_uri()}")
    assert (site / "growwalk" / "figures" / "playback.js").exists()
    # Permissions do not bind root, so each place for a cache is blocked by a file instead.
    blocked = site / "growwalk" / "simulation" / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    paths = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    code = EXAMPLE + "\nprint(gw.__file__)"
    output = run(
        sys.executable, "-c", code, cwd=tmp_path, env=os.environ | homes | {"PYTHONPATH": paths}
    )
    assert float(output.split()[0]) < 0.03
    assert str(site) in output
