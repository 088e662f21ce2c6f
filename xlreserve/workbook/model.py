"""What the template takes and what it calculates, each declared once. The sheets and Refresh both follow it."""

from typing import NamedTuple

FORMAT = "XlrFormat"


class Room(NamedTuple):
    """The largest triangle that a workbook holds. Every range has this size, and the data sits at its top left."""

    origins: int
    ages: int


class Setting(NamedTuple):
    """An option of `function`, whose choices, default and help come from the catalogue."""

    option: str
    function: str
    start: float | None = None  # what a new workbook holds


DATA_SETTINGS = (Setting("incremental", "CL_TABLE"), Setting("origin_grain", "CL_TABLE"))
SETTINGS = {
    "Reading the triangle": DATA_SETTINGS,
    "Development": tuple(Setting(option, "CL_TABLE") for option in ("average", "last", "drop_high", "drop_low")),
    "Cape Cod": (Setting("decay", "CAPECOD_TABLE"), Setting("trend", "CAPECOD_TABLE")),
    "Mack": (Setting("sigma", "MACK_TABLE"), Setting("estimation", "MACK_TABLE")),
    "ODP and bootstrap": (Setting("dispersion", "ODP_TABLE"),),
    "Bootstrap": (
        Setting("model", "BOOT_TABLE"),
        Setting("process", "BOOT_TABLE"),
        Setting("sims", "BOOT_TABLE", 10_000),
        Setting("seed", "BOOT_TABLE", 1),
    ),
}
TAIL = Setting("tail", "CL_TABLE")

INPUTS = (
    "Triangle",
    "Premium",
    "LossRatio",
    "Paid",
    "Settings",
    "Exclusions",
    "Selections",
    "TailSetting",
    "DefaultMethod",
    "Methods",
    "DiagnosticSetting",
    "Levels",
)
"""The named ranges whose change makes the simulations stale."""

LEVELS = (0.5, 0.75, 0.9, 0.95, 0.99, 0.995)
BINS = 40
NOTE_ROWS = 15
MOST_RESIDUALS = 20_000


class Excuse(NamedTuple):
    """A refusal that calls for no warning: the formula text that recognises it, and what to say."""

    test: str
    text: str


_NO_PRIORS = Excuse("OR(COUNTA(Premium)=0,COUNTA(LossRatio)=0)", "Needs premiums and loss ratios, on Data.")
_NO_PREMIUM = Excuse("COUNTA(Premium)=0", "Needs premiums, on Data.")
_ODP_REFUSAL = "ODP_TABLE cannot honour"
_NOT_PLAIN = Excuse(
    f'LEFT(ODPTable_Why,{len(_ODP_REFUSAL)})="{_ODP_REFUSAL}"',
    "Only for the plain chain ladder, with no tail, selection or exclusion.",
)


class Table(NamedTuple):
    """A function's answer in the range `name`. The arguments are formula text, and so is a function after `=`."""

    name: str
    function: str
    arguments: tuple[str, ...]
    rows: int
    columns: int
    title: str = ""  # a table with a title has its refusal, warnings and notes listed under it
    excuse: Excuse | None = None

    @property
    def why(self) -> str:
        """The name of the cell that is empty, or says why the table is not whole."""
        return f"{self.name}_Why"

    @property
    def failed(self) -> str:
        """The formula text for whether that cell says anything. In Calc the add-in's empty text is not `""`."""
        return f"LEN({self.why})>0"

    @property
    def function_text(self) -> str:
        return self.function[1:] if self.function.startswith("=") else f'"{self.function}"'


_LABELS = ('"labels"', '"both"')
_DATA = (*_LABELS, "DataSettings")
_ESTIMATE = (*_LABELS, "Settings", '"exclude"', "Exclusions")
_PATTERN = (*_ESTIMATE, '"factors"', "Selections", "TailSetting")
_METHOD = (*_PATTERN, '"paid"', "Paid")

AVERAGES = {
    "Volume-weighted": (),
    "Simple": ('"average"', '"simple"'),
    "Volume-weighted, last 5": ('"last"', "5"),
    "Volume-weighted, last 3": ('"last"', "3"),
    "Without highest and lowest": ('"drop_high"', "1", '"drop_low"', "1"),
}


def live(room: Room) -> list[Table]:
    """The tables that formulas keep up to date."""
    origins, ages = room
    rows, diagnosed = origins + 2, ("Triangle", *_DATA, "DiagnosticSetting")
    bf, plain = ("Triangle", "Premium", "LossRatio", *_METHOD), ("Triangle", *_METHOD)
    return [
        Table("ChainLadderTable", "CL_TABLE", plain, rows, 5, "Chain ladder"),
        Table("BFTable", "BF_TABLE", bf, rows, 5, "BF", _NO_PRIORS),
        Table("BenktanderTable", "BF_TABLE", (*bf, '"iterations"', "2"), rows, 5, excuse=_NO_PRIORS),
        Table("CapeCodTable", "CAPECOD_TABLE", ("Triangle", "Premium", *_METHOD), rows, 5, "Cape Cod", _NO_PREMIUM),
        Table("MackTable", "MACK_TABLE", plain, rows, 10, "Mack"),
        Table("ODPTable", "ODP_TABLE", plain, rows, 10, "ODP", _NOT_PLAIN),
        Table("MackPercentiles", "MACK_PERCENTILE", ("Triangle", "Levels", *_METHOD), len(LEVELS), 1),
        Table("Factors", "CL_FACTORS", ("Triangle", *_PATTERN), 1, ages - 1),
        Table("CDF", "CL_CDF", ("Triangle", *_PATTERN), 1, ages),
        Table("Estimates", "CL_FACTORS", ("Triangle", *_ESTIMATE), 1, ages - 1),
        *(
            Table(f"Average_{place}", "CL_FACTORS", ("Triangle", *_DATA, *options), 1, ages - 1)
            for place, options in enumerate(AVERAGES.values(), 1)
        ),
        Table("Increments", "TRI_INCREMENTAL", ("Triangle", *_DATA), origins + 1, ages + 1),
        Table("LinkRatios", "CL_LINK_RATIOS", ("Triangle", *_DATA), origins + 1, ages),
        Table("ActualExpected", "DIAG_ACTUAL_EXPECTED", diagnosed, origins + 1, ages + 1),
        Table(
            "Residuals", "DIAG_RESIDUALS", (*diagnosed, '"by"', '"origin"'), min(origins * ages, MOST_RESIDUALS) + 1, 10
        ),
    ]


def simulated(room: Room) -> list[Table]:
    """The tables that Refresh writes as values."""
    plain = ("Triangle", *_METHOD)
    periods = room.ages + 101  # a fitted tail runs for 100 more
    return [
        Table("SimTable", "BOOT_TABLE", plain, room.origins + 2, 13, "Bootstrap"),
        Table("SimQuantiles", "BOOT_QUANTILES", ("Triangle", "Levels", *_METHOD), len(LEVELS) + 1, 4),
        Table("SimHistogram", "BOOT_HISTOGRAM", (*plain, '"bins"', str(BINS)), BINS + 1, 6),
        Table("SimCashflows", "BOOT_CASHFLOWS", plain, periods + 2, 12),
    ]
