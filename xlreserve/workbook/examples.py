"""The ready-made workbooks. `python -m xlreserve.workbook.examples FOLDER` writes them."""

import sys
from pathlib import Path

from xlreserve import datasets
from xlreserve.workbook import template
from xlreserve.workbook.template import Inputs

_NJM_PREMIUMS = (195_712, 212_194, 219_796, 249_595, 268_293, 316_726, 344_287, 356_880, 313_412, 261_261)
"""Net earned premiums, $000, of accident years 1988 to 1997, from the CAS loss reserve database (Schedule P)."""

EXAMPLES = {
    "empty": Inputs(),
    "raa": Inputs(
        datasets.load("raa"),
        {"Title": "RAA general liability, incurred", "Units": "$000", "Source": datasets.SOURCES["raa"]},
    ),
    "workers-compensation": Inputs(
        datasets.load("njm"),
        {
            "Title": "Workers' compensation, paid",
            "Units": "$000",
            "Source": f"{datasets.SOURCES['njm']}. Net earned premiums from the CAS loss reserve database. "
            "The loss ratios and the choice of methods are only illustrations.",
            "Premium": [[premium] for premium in _NJM_PREMIUMS],
            "LossRatio": [[ratio] for ratio in (0.78, 0.78, 0.78, 0.78, 0.75, 0.7, 0.62, 0.55, 0.55, 0.58)],
            "Methods": [*[[None]] * 8, ["Benktander"], ["BF"]],
        },
    ),
    "uk-motor": Inputs(
        datasets.load("uk_motor"),
        {
            "Title": "UK Motor, paid",
            "Source": f"{datasets.SOURCES['uk_motor']}. The exclusion, selection and tail are only illustrations.",
            "Exclusions": [[None], ["x"]],
            "Selections": [[*[None] * 5, 1.025]],
            "Setting_tail": "exponential",
        },
    ),
}


def write_all(folder: Path) -> None:
    for name, inputs in EXAMPLES.items():
        template.write(folder / f"{name}.xlsx", inputs)


if __name__ == "__main__":
    write_all(Path(sys.argv[1]))
