"""The figures that the template shows beside the pattern: the increments, and the averages that were not chosen."""

from xlreserve.workbook import model
from xlreserve.workbook.page import Cells
from xlreserve.workbook.workings.pattern import Pattern


def increments(pattern: Pattern) -> Cells:
    amounts = pattern.cumulative

    def increment(i: int, j: int) -> str:
        if j == 0:
            return f"={amounts[i, j]}"
        return f'=IF(COUNT({amounts[i, j - 1 : j + 1]})<2,"",{amounts[i, j]}-{amounts[i, j - 1]})'

    pattern.page.section("For comparison: increments", "Nothing from here down enters the reserves.")
    return pattern.by_age(pattern.page, increment, "amount")


def averages(pattern: Pattern) -> list[Cells]:
    """A line for each of the template's fixed averages, which take no notice of settings and exclusions."""
    page, choices = pattern.page, {label: _options(texts) for label, texts in model.AVERAGES.items()}
    kept = {label: _kept(pattern, options) for label, options in choices.items()}
    page.section("For comparison: other averages", "These take no notice of the settings and exclusions.")
    page.header("Step", pattern.steps)
    return [_average(pattern, label, options, kept[label]) for label, options in choices.items()]


def _options(texts: tuple[str, ...]) -> dict[str, str]:
    words = [text.strip('"') for text in texts]
    return dict(zip(words[::2], words[1::2], strict=True))


def _kept(pattern: Pattern, options: dict[str, str]) -> Cells:
    ratios = pattern.ratios
    for option, word in (("drop_high", "highest"), ("drop_low", "lowest")):
        if option in options:
            pattern.page.section(f"For comparison: without the {word}", "Of all the link ratios.")
            ratios = pattern.drop(ratios, options[option], word)
    return ratios


def _average(pattern: Pattern, label: str, options: dict[str, str], kept: Cells) -> Cells:
    def average(j: int) -> str:
        if options.get("average") == "simple":
            return f"=IF(COUNT({kept[:, j]})=0,1,AVERAGE({kept[:, j]}))"
        recency = pattern.recency[:, j]
        used = f"ISNUMBER({recency})*" + (f"({recency}<={options['last']})" if "last" in options else "1")
        if kept != pattern.ratios:
            used += f"*(ISNUMBER({kept[:, j]})=ISNUMBER({pattern.ratios[:, j]}))"
        volume = f"SUMPRODUCT({used},{pattern.starts[:, j]})"
        ends = f"SUMPRODUCT({used},{pattern.ends[:, j]})"
        return f"=IF({pattern.summed(volume, pattern.starts[:, j])}=0,1,{ends}/{volume})"

    return pattern.page.line(label, len(pattern.steps), average, "ratio")
