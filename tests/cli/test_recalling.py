"""What `new` records of how a file was read, for `roll`."""

import shlex
from pathlib import Path

import pytest

from xlreserve.cli.recalling import record
from xlreserve.cli.source import Source
from xlreserve.reading.files import Location


@pytest.mark.parametrize(
    ("cells", "words"),
    [("B2:K11", []), ("2:11", []), ("'Q4 ''24'!$B$2:$K$11", ["--sheet", "Q4 '24"]), ("Paid", ["--range", "Paid"])],
)
def test_a_name_or_a_sheet_is_recorded_and_an_address_is_not(cells, words):
    assert shlex.split(record(Source(Location(Path("data.xlsx"), cells=cells)), {})) == words
