"""The package installed in new environments outside the checkout. Run by `make test-install`."""

import json
import os
import shutil
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest

pytestmark = pytest.mark.install

ROOT = Path(__file__).parents[2]
UV = [sys.executable, "-m", "uv"]


def call(*words, cwd=None, check=True):
    result = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True)
    assert not (check and result.returncode), result.stdout + result.stderr
    return result


def install(folder, requirement):
    """Make an environment with the pinned versions, and return its folder of programs."""
    call(*UV, "venv", "--python", sys.executable, folder / "env")
    options = ["--python", folder / "env", "--compile-bytecode", "-c", "requirements.txt"]
    call(*UV, "pip", "install", *options, requirement, cwd=ROOT)
    return folder / "env" / ("Scripts" if os.name == "nt" else "bin")


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The checkout as it is now, committed or not, as a repository of its own."""
    folder = tmp_path_factory.mktemp("repository")
    listing = call("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listing.stdout.splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        call(*git, *words, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    call(*UV, "build", repository, "--out-dir", folder)  # the wheel is made from the sdist
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def programs(wheel, repository, tmp_path_factory):
    addresses = {"wheel": wheel.as_uri(), "git": f"git+{repository.as_uri()}"}
    return {
        route: install(tmp_path_factory.mktemp(route), f"attractor-utils[book] @ {address}")
        for route, address in addresses.items()
    }


def test_the_bare_library_works_and_names_the_extra_that_it_lacks(wheel, tmp_path):
    folder = install(tmp_path, wheel)
    code = """if True:
        import attractor_utils as au, attractor_utils.experiments, attractor_utils.theory.cavity
        network = au.store(au.lognormal_patterns(64, 2, cv=1.0, rng=0), au.Activation(1, 1, -2))
        print(network.is_stable().shape)
    """
    assert call(folder / "python", "-c", code, cwd=tmp_path).stdout.strip() == "(2,)"
    result = call(folder / "attractor-book", "list", cwd=tmp_path, check=False)
    assert result.returncode == 1 and "'book' extra" in result.stderr
    assert "Traceback" not in result.stderr


def test_both_routes_build_the_book_and_get_the_same_numbers(programs, tmp_path, monkeypatch):
    results = {}
    for route, folder in programs.items():
        monkeypatch.setenv("ATTRACTOR_CACHE", str(tmp_path / route / "cache"))
        call(folder / "attractor-book", "build", "--profile=smoke", "--output", route, cwd=tmp_path)
        assert (tmp_path / route / "html" / "nbs" / "09_your_patterns.html").exists()
        files = sorted((tmp_path / route).glob("chapters/*/results.json"))
        results[route] = [json.loads(file.read_text()) for file in files]
    assert len(results["wheel"]) == len(list(ROOT.glob("nbs/*.py")))
    assert results["wheel"] == results["git"]


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_list_and_run(programs, route, tmp_path):
    command = programs[route] / "attractor-book"
    assert "04_outliers" in call(command, "list", cwd=tmp_path).stdout
    call(command, "run", "4", "--profile=smoke", "-p", "cv", "1.5", "--output=out", cwd=tmp_path)
    assert json.loads((tmp_path / "out" / "results.json").read_text())["parameters"]["cv"] == 1.5
    assert (tmp_path / "out" / "04_outliers.html").exists()


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_lab_serves_a_copy_and_keeps_edits(programs, route, tmp_path, start_lab):
    edited = tmp_path / "attractor-book" / "nbs" / "01_model.py"
    edited.parent.mkdir(parents=True)
    edited.write_text("# mine\n")
    address, token = start_lab([programs[route] / "attractor-book", "lab"], tmp_path)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"{address}api/contents/nbs/04_outliers.ipynb?token={token}") as response:
        notebook = json.load(response)["content"]
    assert notebook["metadata"]["jupytext"]["formats"] == "ipynb,py:percent"
    assert edited.read_text() == "# mine\n"
