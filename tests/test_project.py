"""The project as a whole: its layers, its docs, and the wheel."""

import ast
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
LAYERS = [
    *("errors", "version", "atomic", "collector", "cells", "options", "datasets", "triangle", "rates", "ranges"),
    *("results", "model_error", "methods", "cashflows", "simulation", "reporting", "diagnostics", "__init__"),
    *("functions", "portfolio", "portfolio_backtest", "workbook", "addins", "cli", "__main__"),
]


def test_each_layer_imports_only_from_those_under_it():
    upwards = []
    for path in (ROOT / "xlreserve").rglob("*.py"):
        own = LAYERS.index(path.relative_to(ROOT / "xlreserve").parts[0].removesuffix(".py"))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("xlreserve."):
                upwards += [(path.name, node.module)] * (LAYERS.index(node.module.split(".")[1]) > own)
    assert upwards == []


def test_the_function_reference_is_current():
    assert generate.PAGE.read_text(encoding="utf-8") == generate.page(), "run python -m docs.generate"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_examples_run(page):
    [code] = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    names = {}
    exec(code, names)
    assert names["raa"][1][1] == 5012


def test_the_readmes_commands_run(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^xlreserve (?!install)([^#\n]+)", PAGES[0].read_text(encoding="utf-8"), re.MULTILINE)
    outcomes = [CliRunner().invoke(app, shlex.split(command)) for command in commands]
    assert [outcome.exit_code for outcome in outcomes] == [0, 0, 0]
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
