"""The package, built and installed as a user would, away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
from importlib import metadata

import numpy as np
import pytest
from packaging.requirements import Requirement

import growwalk as gw
from support import ROOT

PACKAGE = ROOT / "lib" / "growwalk"
EXAMPLE = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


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
    assert np.array_equal(np.load(tmp_path / "crowd.npy"), eval(crowd, {"gw": gw}))
    assert str(site) in done.stdout and not (needed / "matplotlib").exists()
    assert [line.split()[0] for line in done.stderr.splitlines()] == 2 * ["Compiling"]
