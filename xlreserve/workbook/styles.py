"""The look of every workbook: a few named styles, which combine."""

from typing import Any

INK, ACCENT, PALE, RULE, MUTED = "#1F2933", "#1F4E79", "#EAF1F8", "#9FB3C8", "#616E7C"

_BASE = {"font_name": "Calibri", "font_size": 10, "font_color": INK, "valign": "vcenter"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font_size": 18, "bold": True, "font_color": ACCENT},
    "heading": {"font_size": 12, "bold": True, "font_color": ACCENT},
    "note": {"font_color": MUTED, "italic": True},
    "code": {"font_color": MUTED, "font_name": "Consolas", "font_size": 9},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": ACCENT, "align": "right"},
    "label": {"bold": True, "align": "left"},
    "total": {"bold": True, "top": 1, "top_color": RULE, "bg_color": PALE},
    "input": {"font_color": "#0000FF"},
    "figure": {"font_size": 16, "bold": True, "font_color": ACCENT, "bg_color": PALE, "align": "center"},
    "caption": {"font_color": MUTED, "bg_color": PALE, "align": "center"},
    "verdict": {"font_size": 36, "bold": True, "align": "center"},
    "left": {"align": "left"},
    "centre": {"align": "center"},
    "amount": {"num_format": "#,##0"},
    "factor": {"num_format": "0.000"},
    "percent": {"num_format": "0.0%"},
}
_HIGHLIGHTS = {
    "good": {"font_color": "#006100", "bg_color": "#C6EFCE"},
    "bad": {"font_color": "#9C0006", "bg_color": "#FFC7CE"},
}


class Styles:
    """A workbook's formats. `styles["total amount"]` lays the second style over the first."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._formats: dict[str, Any] = {}

    def __getitem__(self, names: str) -> Any:
        if names not in self._formats:
            properties = dict(_BASE)
            for name in names.split():
                properties |= _STYLES[name]
            self._formats[names] = self._workbook.add_format(properties)
        return self._formats[names]

    def highlight(self, name: str) -> Any:
        """`good` or `bad`, for a conditional format."""
        return self._workbook.add_format(_HIGHLIGHTS[name])


def table_style(rows: list[list[Any]], row: int, column: int) -> str:
    """The style of a cell in a table or triangle that has a header row, a label column and perhaps a Total row."""
    if row == 0:
        return "header left" if column == 0 else "header"
    style = "label" if column == 0 else "percent" if rows[0][column] == "CV" else "amount"
    return f"total {style}" if rows[row][0] == "Total" else style
