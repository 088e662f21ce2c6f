"""Formulas, from Microsoft's runtime to Pyodide and back, in Chromium."""

import json
import re
from itertools import product

import pytest

from tests.support.browser import python
from tests.support.web_excel import VALUE_ERROR, WebExcel, sent
from xlreserve import ReserveError, datasets
from xlreserve.functions import CATALOGUE, call, respond

pytestmark = pytest.mark.browser

RAA = datasets.load("raa")
SMALL = [[100, 150, 165], [200, 280, None], [300, None, None]]
ENDLESS = sent("BOOT_RESERVE", [RAA, "sims", 10_000_000])


@pytest.fixture(scope="module")
def excel(browser, server):
    return WebExcel(browser, server.page)


def near(cell):
    return pytest.approx(cell, rel=1e-7, abs=1e-7) if isinstance(cell, float) else cell


def on_the_desktop(name, arguments):
    desktop = respond(name, arguments)
    assert not desktop.refused
    return {"value": [list(map(near, row)) for row in desktop.rows], "errorCode": None}


def check_against_the_desktop(excel, name, arguments):
    assert excel.calculate(name, sent(name, arguments)) == on_the_desktop(name, arguments)


def test_scipy_is_fetched_only_on_need(browser, server):
    server.requests.clear()
    excel = WebExcel(browser, server.page)
    assert excel.calculate("MACK_SE", sent("MACK_SE", [RAA]))["value"] == [[pytest.approx(26_909, abs=0.5)]]  # Mack's
    check_against_the_desktop(excel, "BOOT_RESERVE", [RAA])
    assert not [it for it in server.requests if "scipy" in it or "openblas" in it]
    check_against_the_desktop(excel, "DIAG_TESTS", [RAA])
    assert len([it for it in server.requests if "scipy" in it]) == 1
    excel.page.close()


@pytest.fixture(scope="module")
def examples(excel):
    """Each function's answer to its example. They are asked for together, as the runtime holds each for a while."""
    calls = [[name, sent(name, it.example)] for name, it in CATALOGUE.items()]
    script = "(calls) => Promise.all(JSON.parse(calls).map((call) => excel.invoke(...call).result))"
    return dict(zip(CATALOGUE, excel.page.evaluate(script, json.dumps(calls)), strict=True))


@pytest.mark.parametrize("name", CATALOGUE)
def test_each_example_equals_the_desktops(examples, name):
    assert examples[name] == on_the_desktop(name, CATALOGUE[name].example)


def choices(option):
    """The words that it takes."""
    return [True] if option.parser.accepts == "TRUE or FALSE" else re.findall(r'"(\w+)"', option.parser.accepts)


def variations():
    """Each choice of each table's options; and the bootstrap's under each of its models, and for one year."""
    for name, function in CATALOGUE.items():
        pairs = [(key, choice) for key, option in function.options.items() for choice in choices(option)]
        if name == "BOOT_TABLE":
            contexts = [("model", it) for it in choices(function.options["model"])] + [("horizon", "one_year")]
            yield from ((name, (*function.example, *a, *b)) for a, b in product(contexts, pairs))
        elif name.endswith("_TABLE"):
            yield from ((name, (*function.example, *pair)) for pair in pairs)
    yield "GLM_PARAMETERS", (RAA, "predictor", "smooth")


def test_each_choice_of_option_equals_the_desktops(excel):
    """Pyodide's whole numbers and indices have 32 bits. This goes straight to Python, as the runtime waits to batch."""
    compared = 0
    for name, arguments in variations():
        if not (desktop := respond(name, arguments)).refused:
            rows = python(excel.page, "cells.answer", name, sent(name, arguments))["rows"]
            assert rows == [list(map(near, row)) for row in desktop.rows], (name, arguments[-4:])
            compared += 1
    assert compared > 300


def test_a_run_that_has_threads_on_the_desktop_and_a_seed_of_over_32_bits(excel):
    check_against_the_desktop(excel, "BOOT_TABLE", [RAA, "sims", 30_000, "seed", 2**53 - 1])


@pytest.mark.parametrize("name", ["MACK_SE", "MACK_TABLE"])
def test_a_refusal_is_a_real_error_with_the_desktops_reason(excel, name):
    with pytest.raises(ReserveError) as refusal:
        call(name, RAA, "lsat", 5)
    assert excel.calculate(name, sent(name, [RAA, "lsat", 5])) == {
        "value": str(refusal.value),
        "errorCode": VALUE_ERROR,
    }


def test_an_error_cell_is_named(excel):
    values = sent("CL_FACTORS", [SMALL])
    values[0][1][1] = {"type": "Error", "basicType": "Error", "basicValue": "#DIV/0!", "errorType": "Div0"}
    result = excel.calculate("CL_FACTORS", values)
    assert result["errorCode"] == VALUE_ERROR
    assert "holds #DIV/0!" in result["value"]


@pytest.mark.parametrize("address", ["'Bob''s data!'!A1:C3", "Bob's data!!A1:C3"])
def test_blanks_sent_as_zeros_are_read_from_the_sheet(excel, address):
    values = sent("CL_FACTORS", [SMALL, "factors", [[None, 1.25]]], lambda cell: cell or 0)
    ranges = {"Bob's data!!A1:C3": [[it or "" for it in row] for row in SMALL], "S!E1:F1": [["", 1.25]]}
    result = excel.calculate("CL_FACTORS", values, [address, "", "S!E1:F1"], ranges)
    assert result["value"] == [pytest.approx([430 / 300, 1.25])]


def test_zeros_in_a_range_that_cannot_be_read_are_refused(excel):
    result = excel.calculate("CL_FACTORS", sent("CL_FACTORS", [SMALL], lambda cell: cell or 0), ["[Other]S!A1:C3"])
    assert result["errorCode"] == VALUE_ERROR
    assert "whether a 0 in [Other]S!A1:C3 is a zero or a blank" in result["value"]


def test_many_cells_at_once_each_get_their_own_answer(excel):
    calls = [sent("CL_FACTORS", [[[100, 100 + rise], [100, None]]]) for rise in range(1, 51)]
    script = "(calls) => Promise.all(calls.map((values) => excel.invoke('CL_FACTORS', values).result))"
    factors = [it["value"][0][0] for it in excel.page.evaluate(script, calls)]
    assert factors == pytest.approx([1 + rise / 100 for rise in range(1, 51)])


def test_a_cancelled_formula_does_not_hold_up_the_next(excel):
    python(excel.page, "worker.progress", 0, 0)
    [worker] = excel.page.workers
    script = """async ([endless, next]) => {
        const [running, queued] = [excel.invoke("BOOT_RESERVE", endless), excel.invoke("BOOT_RESERVE", endless)];
        const wanted = excel.invoke("CL_FACTORS", next);
        await new Promise((resolve) => setTimeout(resolve, 200)); // the page's thread is free meanwhile
        [queued, running].forEach(({ id }) => excel.cancel(id));
        return wanted.result;
    }"""
    result = excel.page.evaluate(script, [ENDLESS, sent("CL_FACTORS", [SMALL])])
    assert result["value"] == [pytest.approx([430 / 300, 1.1])]
    assert worker not in excel.page.workers


def test_a_short_call_is_cancelled_without_losing_the_worker(excel):
    python(excel.page, "worker.progress", 0, 0)
    workers = excel.page.workers
    script = """async () => {
        const { call } = await import("./python.js");
        const [cancelling, heard] = [new AbortController(), []];
        const options = { onProgress: (...progress) => heard.push(progress) };
        const first = call("worker.progress", [1, 2], { ...options, signal: cancelling.signal });
        cancelling.abort();
        return [await first.catch((error) => error.name), await call("worker.progress", [3, 4], options), heard];
    }"""
    assert excel.page.evaluate(script) == ["AbortError", None, [[3, 4]]]
    assert excel.page.workers == workers
