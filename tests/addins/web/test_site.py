"""The built site, as files."""

import json
import re
import subprocess
import zipfile
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from tests.support.pyodide_files import NODE_MODULES
from xlreserve import ReserveError
from xlreserve.addins.web import manifest, pyodide
from xlreserve.addins.web.site import build
from xlreserve.cli import app
from xlreserve.functions import CATALOGUE

ADDRESS = "https://addins.example:8443/tools/xlreserve"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return build(tmp_path_factory.mktemp("built"), ADDRESS)


def test_the_manifest_names_only_what_exists(built):
    elements = list(ElementTree.parse(built / "manifest.xml").iter())
    values = {it.get("id"): it.get("DefaultValue") for it in elements}
    assert {it.get("resid") for it in elements} <= values.keys()
    assert values["Namespace"] == "XLR"
    addresses = [value for it in elements if "://" in (value := it.get("DefaultValue", ""))]
    assert addresses
    assert all((built / it.removeprefix(f"{ADDRESS}/")).is_file() for it in addresses)


def test_an_address_keeps_its_identity():
    def identity(address):
        return re.search("<Id>(.*)</Id>", manifest.xml(manifest.checked(address)))[1]

    assert identity(ADDRESS) == identity(f"{ADDRESS}/") != identity(f"{ADDRESS}2")


def test_the_policy_comes_first_and_allows_only_office_js_and_pyodides_files(built):
    page = (built / "index.html").read_text("utf-8")
    found = re.search('<meta http-equiv="Content-Security-Policy" content="(.*)">', page)
    assert not re.search("<(script|link|img|style)", page[: found.start()])
    sources = {source for directive in found[1].split("; ") for source in directive.split()[1:]}
    assert sources - {"'none'", "'self'", "'wasm-unsafe-eval'", "'unsafe-inline'", "blob:", "data:"} == {
        "https://appsforoffice.microsoft.com/lib/1/hosted/",
        *(f"https://cdn.jsdelivr.net/pyodide/v{pyodide.VERSION}/full/{name}" for name in pyodide.HASHES),
    }


def test_the_libraries_come_with_their_licences(built):
    with zipfile.ZipFile(built / "python.zip") as archive:
        licensed = {name.split("/")[0] for name in archive.namelist() if "/LICENSE" in name}
    assert licensed == {"lazy_loader", "xlsxwriter"}


@pytest.mark.parametrize(
    "address",
    ["", "http://a.example", "a.example/x", "https://", "https://u:p@a.example", "https://a.example/x?y=1",
     "https://a.example/#x", 'https://a.example/"><x', "https://a.example/a b", "https://a.example/index.html"],
)  # fmt: skip
def test_a_bad_address_is_refused_before_anything_is_written(tmp_path, address):
    result = CliRunner().invoke(app, ["build-addins", str(tmp_path), "--web", address])
    assert result.exit_code
    assert "not the HTTPS address" in result.output + str(result.exception)
    assert not list(tmp_path.iterdir())


def test_pyodides_files_must_be_there_and_be_genuine(tmp_path):
    with pytest.raises(ReserveError, match=r"lacks pyodide\.mjs, "):
        build(tmp_path, ADDRESS, tmp_path)
    for name in pyodide.HASHES:
        (tmp_path / name).write_text("something else")
    with pytest.raises(ReserveError, match=r"pyodide\.mjs is not Pyodide"):
        build(tmp_path, ADDRESS, tmp_path)
    assert not (tmp_path / "web").exists()


@pytest.mark.browser
def test_the_pinned_packages_are_those_of_pyodides_own_lock_file(pyodide_files):
    theirs = json.loads((NODE_MODULES / "pyodide" / "pyodide-lock.json").read_bytes())
    assert pyodide.LOCK["info"] == theirs["info"]
    assert all(it.items() <= theirs["packages"][name].items() for name, it in pyodide.LOCK["packages"].items())


@pytest.mark.browser
def test_the_metadata_is_what_microsofts_generator_writes(built, tmp_path, pyodide_files):
    def declaration(function):
        tags = [f"@customfunction {function.name}", f"@helpurl {ADDRESS}/index.html", "@requiresParameterAddresses"]
        arguments = [*function.arguments, *filter(None, [function.variadic])]
        for it in arguments:
            dimensions, name = "[]" * (2 + (it is function.variadic)), f"[{it.name}]" if it.optional else it.name
            tags.append(f"@param {{Excel.CellValue{dimensions}}} {name} {it.help}")
        tags += ["@param {CustomFunctions.CancelableInvocation} invocation", "@returns {any[][]}"]
        comment, names = "\n * ".join([function.summary, *tags]), "".join(f"{it.name}, " for it in arguments)
        return f"/**\n * {comment}\n */\nfunction {function.name}({names}invocation) {{}}\n"

    source = tmp_path / "declared.js"
    source.write_text("".join(map(declaration, CATALOGUE.values())), "utf-8")
    script = """require("custom-functions-metadata/lib/generate").generateCustomFunctionsMetadata(process.argv[1])
        .then((it) => console.log(JSON.stringify(it)))"""
    run = subprocess.run(["node", "-e", script, source], cwd=NODE_MODULES.parent, capture_output=True, check=True)
    generated = json.loads(run.stdout)
    assert generated["errors"] == []
    ours = json.loads((built / "functions.json").read_bytes())
    assert ours["functions"] == json.loads(generated["metadataJson"])["functions"]
