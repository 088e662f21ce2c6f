"""`xlreserve demo`."""

from pathlib import Path
from typing import Annotated

import typer

from xlreserve import datasets
from xlreserve.cli.output import output_option, print_table
from xlreserve.functions import call


def demo(output: Annotated[Path, output_option("The folder to write to.", "FOLDER")] = Path("xlreserve-demo")) -> None:
    """Reserve the RAA triangle, and write its workbooks.

    xlreserve demo -o first-look
    """
    from xlreserve.base.atomic import unused
    from xlreserve.workbook import examples, template, tour
    from xlreserve.workbook.freeze import freeze

    raa = datasets.load("raa")
    print_table(call("MACK_TABLE", raa), "The RAA triangle, $000: =MACK_TABLE(range)")
    for caption, name, *arguments in (
        ("Chain ladder reserve", "CL_RESERVE"),
        ("Mack standard error", "MACK_SE"),
        ("ODP standard error", "ODP_SE"),
        ("Bootstrap 99.5th percentile", "BOOT_PERCENTILE", 0.995),
    ):
        typer.echo(f"{caption:<28}{call(name, raa, *arguments):>9,.0f}")
    names = ("new-jersey-manufacturers", "raa", "raa-review", "raa-formulas")
    review, book, copy, formulas = (unused(output / f"{name}.xlsx") for name in names)
    template.write(review, examples.EXAMPLES[names[0]])
    template.write(book, examples.EXAMPLES["raa"])
    freeze(book, copy)
    tour.write(formulas)
    typer.echo(f"\nWrote {formulas}: a tour of the worksheet functions")
    typer.echo(f"Wrote {review}: a whole review, paid and incurred, which needs no add-in")
    typer.echo(f"Wrote {book}: the same for one triangle")
    typer.echo(f"Wrote {copy}: its dated copy for a reviewer")
