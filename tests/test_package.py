import ast
import doctest
import graphlib
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from importlib import metadata

import numpy as np
import pytest
from packaging.requirements import Requirement
from threadpoolctl import threadpool_info, threadpool_limits

import growwalk as gw
from growwalk import limits
from support import ROOT

PACKAGE, METHODS = ROOT / "lib" / "growwalk", ["simulation", "equations", "exact_solution"]
EXAMPLE = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def test_importing_the_library_loads_no_drawing_package():
    code = "import sys, growwalk; print({'matplotlib', 'ipywidgets'} & set(sys.modules))"
    assert run(sys.executable, "-c", code).stdout.strip() == "set()"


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


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """The files that git would keep, as a repository of their own."""
    copy = tmp_path_factory.mktemp("source")
    for name in "lib", "binder":
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md", "LICENSE", ".gitignore":
        shutil.copy(ROOT / name, copy)
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for command in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "copy"]:
        run("git", *identity, *command, cwd=copy)
    return copy


def only_dependencies(site, folder):
    """Link into `folder` the installed packages that the one in `site` requires, at any depth."""
    (ours,) = metadata.distributions(path=[str(site)])
    waiting, seen = [ours], set()
    while waiting:
        for required in map(Requirement, waiting.pop().requires or []):
            wanted = not required.marker or required.marker.evaluate({"extra": ""})
            if wanted and required.name not in seen:
                seen.add(required.name)
                waiting.append(found := metadata.distribution(required.name))
                assert required.specifier.contains(found.version, prereleases=True), required
                for top in {file.parts[0] for file in found.files} - {"..", "__pycache__"}:
                    if not (folder / top).exists():
                        (folder / top).symlink_to(found.locate_file(top))


@pytest.mark.slow
def test_an_install_runs_the_readme_on_its_own_dependencies_and_with_nothing_writable(
    source, tmp_path
):
    run(sys.executable, "-m", "build", "--outdir", tmp_path, source)  # by way of the sdist
    site, from_git, needed = (tmp_path / name for name in ("site", "git", "needed"))
    for target, origin in (site, *tmp_path.glob("*.whl")), (from_git, f"git+{source.as_uri()}"):
        options = "--no-deps", "--no-compile", "--target", target
        run(sys.executable, "-m", "pip", "install", *options, origin)
        assert (target / "growwalk" / "figures" / "playback.js").exists()
        assert (target / "share/jupyter/labextensions/growwalk/refresh.js").exists()
    assert (
        len([*site.rglob("*.py")])
        == len([*from_git.rglob("*.py")])
        == len([*PACKAGE.rglob("*.py")])
    )
    needed.mkdir()
    only_dependencies(site, needed)
    # Permissions do not bind root, so each place for a cache is blocked by a file instead.
    for folder in {path.parent for path in site.rglob("*.py")}:
        (blocked := folder / "__pycache__").touch()
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    paths = {"PYTHONPATH": os.pathsep.join(map(str, [site, needed]))}
    # With no cache it must compile, and this switch of numba's must not stop that.
    env = os.environ | homes | paths | {"NUMBA_DISABLE_JIT": "1", "TQDM_DISABLE": ""}
    crowd = "gw.simulate(gw.Model('wing', 1, 1, walkers=2, p_b=1), 3, 99, 1).occupied.values"
    code = f"{EXAMPLE}\nimport gc, numba\nsim.to_netcdf('x.nc')\nnumpy.save('crowd', {crowd})\n"
    code += "print(gw.__file__, gc.isenabled(), numba.config.DISABLE_JIT)"
    # Binder's start has both kernels compiled for a generic processor, which gives the same bits.
    command = "bash", ROOT / "binder" / "start", sys.executable, "-S", "-c", f"import numpy\n{code}"
    done = run(*command, cwd=tmp_path, env=env)
    assert float(done.stdout.split()[0]) < 0.03 and done.stdout.split()[-2:] == ["True", "1"]
    assert np.array_equal(np.load(tmp_path / "crowd.npy"), eval(crowd))
    assert str(site) in done.stdout and not (needed / "matplotlib").exists()
    assert [line.split()[0] for line in done.stderr.splitlines()] == 2 * ["Compiling"]
