"""The ready-made workbooks. `python -m xlreserve.workbook.examples FOLDER` writes them."""

import sys
from pathlib import Path

from xlreserve import datasets
from xlreserve.workbook import template
from xlreserve.workbook.template import Inputs

_NJM_PREMIUMS = (195_712, 212_194, 219_796, 249_595, 268_293, 316_726, 344_287, 356_880, 313_412, 261_261)
"""Net earned premiums, $000, of accident years 1988 to 1997, from the CAS loss reserve database (Schedule P)."""

_SPLINE = "1; k; k^2; j-1; MAX(0,j-7.5); j=2"
_CHAPTER_7 = {
    "Chain ladder": "origin; development",
    "Origin curve": "k; k^2; development",
    "Development spline": _SPLINE,
    "With interactions": f"{_SPLINE}; j=4; (j=1)*(k<=6); (j=2)*(k<=6); (j=3)*k",
}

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
            "Every other input is only an illustration.",
            "Premium": [[premium] for premium in _NJM_PREMIUMS],
            "LossRatio": [[ratio] for ratio in (0.78, 0.78, 0.78, 0.78, 0.75, 0.7, 0.62, 0.55, 0.55, 0.58)],
            "Methods": [*[[None]] * 8, ["Benktander"], ["BF"]],
            "Centre": "Selected reserve",
            "Setting_model_error": "paid",
            "Discount": [[0.03]],
            "Booked": 375_000,
            "OtherLines": [["Made-up line A", 200_000, 24_000], ["Made-up line B", 80_000, 16_000]],
            "Correlations": [[0.5], [0.25, 0.25]],
        },
    ),
    "taylor-mcguire": Inputs(
        datasets.load("njm"),
        {
            "Title": "Taylor and McGuire, chapter 7",
            "Units": "$000",
            "Source": f"{datasets.SOURCES['njm']}. The Models sheet follows their table 7-7.",
            "ModelNames": [[name] for name in _CHAPTER_7],
            "ModelTerms": [[terms] for terms in _CHAPTER_7.values()],
            "Inspected": len(_CHAPTER_7),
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
            "Simulation": "Mack bootstrap",
            "Setting_model": "mack",
        },
    ),
}


def write_all(folder: Path) -> None:
    for name, inputs in EXAMPLES.items():
        template.write(folder / f"{name}.xlsx", inputs)


if __name__ == "__main__":
    write_all(Path(sys.argv[1]))
