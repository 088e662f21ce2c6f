"""Models: GLMs whose terms are typed into cells, compared on reserve, error and information criteria."""

from xlreserve.workbook import model
from xlreserve.workbook.template import diagnostics, fields
from xlreserve.workbook.template.page import NOT_AVAILABLE, Page, cell, pick, reason

NAME = "Models"
_FIRST = {"Chain ladder": "origin; development", "Hoerl curve": "origin; j; LN(j)"}
_FIT = {"Dispersion": 2, "Deviance": 3, "GCV": 6, "Parameters": 7, "Observations": 8}
"""Each measure's row in GLM_FIT."""
_COLUMNS = ("Parameters", "Reserve", "SE", "CV", "Dispersion", "Deviance", "AIC", "BIC", "GCV")
_NAME_SPAN = 2


def write(page: Page) -> None:
    case = page.case
    page.start(NAME, [case.label_width, 9, *[case.width] * len(_COLUMNS), *[5] * (case.room.ages - len(_COLUMNS) - 1)])
    span = _NAME_SPAN + len(_COLUMNS)
    _candidates(page, span)
    _comparison(page, span)
    page.heading("One candidate in detail")
    page.write(page.row, 1, "Number", "label")
    chosen = page.sheet.data(page.row, 2, [[1]], "field right", "Inspected")
    page.validate(chosen, {"validate": "list", "source": list(range(1, model.CANDIDATES + 1))})
    page.explain("ModelActualExpected", f"Actual over expected. {diagnostics.READING_RATIOS}", 3)
    page.gap(5)
    diagnostics.ratio_map(page, "ModelActualExpected")
    _parameters(page)
    page.finish()


def _parameters(page: Page) -> None:
    """In two halves, side by side."""
    page.heading("Its parameters")
    count, top = page.case.tables["ModelParameters"].rows - 1, page.row + 1
    half = (count + 1) // 2
    for left, first, rows in ((1, 1, half), (6, half + 1, count - half)):
        used = f"LEN({cell(top, left, True, True)})>0"
        for column, place, heading in ((0, 0, "Term"), (2, 1, "Estimate"), (3, 2, "SE")):
            page.write(page.row, left + column, f'=IF({used},"{heading}","")', "right" if place else "left")
            part = page.part("ModelParameters", first, place, rows, 1)
            page.sheet.array(top, left + column, rows, 1, f"={part}", "fine" if place else "label")
        page.highlight(page.sheet.area(page.row, left, 1, 4), used, "header")
        page.highlight(page.sheet.area(top, left, rows, 4), f"LEN({cell(top, left, fixed_column=True)})>0", "ruled")
    page.height(page.row, 18)
    page.row = top + half
    page.line('=IF(LEFT(ModelParameters_Why,3)="Cut",ModelParameters_Why&"","")', "reason")


def _candidates(page: Page, span: int) -> None:
    page.heading(
        "Candidates",
        "Separate terms with semicolons. origin and development give a parameter to each row or column; any other term "
        "is a formula in k (origin), j (age) and t (calendar period), counted from 1, as in 1; k; MAX(0, j-7.5). "
        "Exclusions, selections and the tail do not apply here.",
        lines=2,
    )
    page.header(["Name", "", "Terms", *[""] * (span - 3)])
    page.write(page.row, 3, "Terms", "header left")
    top = page.row = page.row + 1
    for name, terms in [*_FIRST.items(), *[("", "")] * model.CANDIDATES][: model.CANDIDATES]:
        page.write(page.row, 1, name, "field left", _NAME_SPAN)
        page.write(page.row, 3, terms, "field left text", span - _NAME_SPAN)
        page.row += 1
    page.sheet.area(top, 1, model.CANDIDATES, 1, "ModelNames")
    page.sheet.area(top, 3, model.CANDIDATES, 1, "ModelTerms")
    page.gap(5)
    fields.settings(page, "ModelSettings", model.MODEL_SETTINGS)
    page.gap()


def _comparison(page: Page, span: int) -> None:
    amount, top, places = page.case.amount, page.row + 3, range(1, model.CANDIDATES + 1)
    page.heading(
        "Comparison",
        "Lower criteria are better, and the lowest is green. AIC and BIC can be compared only at one dispersion, "
        "so all take that of the candidate with the lowest GCV.",
    )
    page.header(["Candidate", "", *_COLUMNS])
    page.row += 1
    ranges = {it: page.sheet.area(top, column, model.CANDIDATES, 1) for column, it in enumerate(_COLUMNS, 3)}
    gcv, dispersions = (ranges[it].reference(NAME) for it in ("GCV", "Dispersion"))
    for at in places:
        fit = {measure: pick(f"ModelFit_{at}", row, 2) for measure, row in _FIT.items()}
        count, reserve, error, _, _, deviance, *_ = (cell(page.row, it.column) for it in ranges.values())
        scaled = f"IFERROR({deviance}/CommonDispersion+{count}*{{}},{NOT_AVAILABLE})"
        figures = (
            (fit["Parameters"], ""),
            (pick(f"ModelReserve_{at}", 1, 1), amount),
            (pick(f"ModelError_{at}", 1, 1), amount),
            (f"IFERROR({error}/ABS({reserve}),{NOT_AVAILABLE})", "percent"),
            (fit["Dispersion"], "positive"),
            (fit["Deviance"], "positive"),
            (scaled.format(2), "cents"),
            (scaled.format(f"LN(INDEX(ModelFit_{at},{_FIT['Observations']},2))"), "cents"),
            (fit["GCV"], "positive"),
        )
        unused = f'INDEX(ModelTerms,{at})=""'
        page.write(page.row, 1, f'=IF({unused},"","{at}  "&INDEX(ModelNames,{at}))', "label", _NAME_SPAN)
        for column, (formula, look) in enumerate(figures, 3):
            page.write(page.row, column, f'=IF({unused},"",{formula})', f"right {look}")
        page.row += 1
    page.sheet.area(top, 1, model.CANDIDATES, span, "ModelComparison")
    used = f'{cell(top, 1, fixed_column=True)}<>""'
    page.highlight(page.sheet.area(top, 1, model.CANDIDATES, span - 3), used, "ruled")
    for block in (ranges[it] for it in ("AIC", "BIC", "GCV")):
        first = cell(top, block.column)
        page.highlight(block, f"AND(ISNUMBER({first}),{first}=MIN({block.reference(NAME)}))", "good")
        page.highlight(block, used, "ruled")
    page.write(page.row, 1, "Common dispersion", "muted", _NAME_SPAN)
    common = f"=IFERROR(INDEX({dispersions},MATCH(MIN({gcv}),{gcv},0)),{NOT_AVAILABLE})"
    page.write(page.row, 3, common, "muted right positive", name="CommonDispersion")
    page.row += 1
    whys = (f"IF(LEN(ModelReserve_{at}_Why)>0,ModelReserve_{at}_Why,ModelError_{at}_Why)" for at in places)
    refusals = (f'IF(LEN({why})=0,"","{at}: "&{why}&" ")' for at, why in enumerate(whys, 1))
    general = reason(page.case.tables["Increments"])
    page.line(f'=IF(HasData,IF({general}="",{"&".join(refusals)},{general}),"")', "reason top", 3)
