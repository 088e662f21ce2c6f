"""The project as a whole: its layers, its docs, and the wheel."""

import ast
import graphlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from typer.testing import CliRunner

from docs import generate
from xlreserve.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LAYERS = ("version", "base", "datasets", "triangle", "reading", "results", "methods", "simulation", "reporting")
LAYERS += ("diagnostics", "functions", "portfolio", "portfolio_backtest", "workbook", "addins", "cli", "__main__")


def imports():
    """The modules of the package that each one imports, wherever in the file it does so."""
    files = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / "xlreserve").rglob("*.py")
    }
    del files["xlreserve"]  # it imports on demand
    graph = {}
    for module, path in files.items():
        nodes = [it for it in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(it, ast.ImportFrom)]
        named = ((node.module, f"{node.module}.{name.name}") for node in nodes for name in node.names)
        graph[module] = {inner if inner in files else outer for outer, inner in named} & files.keys() - {module}
    return graph


def test_each_layer_imports_only_from_those_under_it():
    def layer(module):
        return LAYERS.index(module.split(".")[1])

    assert [(own, it) for own, used in imports().items() for it in used if layer(it) > layer(own)] == []


def test_no_imports_run_in_a_circle():
    graph = imports()
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) >= len(graph)


def test_the_first_answer_loads_no_simulator_and_no_heavy_library():
    code = "from xlreserve.functions import *; call('MACK_SE', *CATALOGUE['MACK_SE'].example)"
    code += "; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout.split()
    assert "xlreserve.methods.mack" in loaded
    assert {"scipy", "pandas", "numpy.random", "xlreserve.simulation", "xlreserve.workbook"}.isdisjoint(loaded)


def test_the_function_reference_is_current():
    assert generate.PAGE.read_text(encoding="utf-8") == generate.page(), "run python -m docs.generate"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_examples_run(page):
    [code] = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    names = {}
    exec(code, names)
    assert names["raa"][1][1] == 5012


def test_the_readmes_commands_run(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^xlreserve ([^#\n]+)", PAGES[0].read_text(encoding="utf-8"), re.MULTILINE)
    outcomes = [CliRunner().invoke(app, shlex.split(command)) for command in commands]
    assert [outcome.exit_code for outcome in outcomes] == [0] * len(commands)
    assert (tmp_path / "review.xlsx").exists()
    assert "22290.07" in outcomes[-1].stdout  # R ChainLadder's error with the last five ratios


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    source, site, work = tmp_path / "source", tmp_path / "site", tmp_path / "work"
    for folder in ("xlreserve", "udfs"):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", source], check=True, capture_output=True
    )
    [wheel] = (source / "dist").glob("*-py3-none-any.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    assert all(path.name.startswith("xlreserve") for path in site.iterdir())
    for folder, installed in (("xlreserve", "xlreserve"), ("udfs", "xlreserve_udfs")):
        files = (path.relative_to(source / folder) for path in (source / folder).rglob("*.*"))
        assert [path for path in files if not (site / installed / path).exists()] == []

    def run(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        command = [sys.executable, "-m", "xlreserve", *arguments]
        return subprocess.run(command, cwd=work, env=environment, check=True, capture_output=True, text=True).stdout

    work.mkdir()
    printed = run("demo", "-o", "out")
    assert "52,135" in printed and "26,909" in printed
    run("build-addins", "out")
    assert {"raa.xlsx", "xlreserve.xlam", "xlreserve.oxt"} <= {path.name for path in (work / "out").iterdir()}
