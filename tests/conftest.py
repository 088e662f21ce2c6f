import gc
import os

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from tests.support.office import Office
from xlreserve import datasets

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """The collector would otherwise walk every imported library again and again while a workbook's cells are made."""
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(scope="session", autouse=True)
def private_state(tmp_path_factory):
    """The commands remember their own output in the user's state folder."""
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture
def raa():
    return datasets.load("raa")


@pytest.fixture(scope="session")
def mack_square():
    """Makes a complete square of cumulative amounts from Mack's model."""

    def make(rng, origins, ages, noise=1.0):
        amounts = [rng.uniform(8_000, 12_000, origins)]
        for j in range(ages - 1):
            spread = noise * 3 * 0.8**j * np.sqrt(amounts[-1])
            amounts.append(amounts[-1] * (1 + 0.7**j) + spread * rng.standard_normal(origins))
        return np.transpose(amounts)

    return make


@pytest.fixture(scope="session")
def upper():
    """Cuts a square at the newest origin's first period, in which there are `step` ages."""

    def cut(square, step=1):
        origin, age = np.indices(square.shape)
        return np.where(step * origin + age < step * len(square), square, np.nan)

    return cut


@pytest.fixture(scope="session")
def bare_office(tmp_path_factory):
    """One Calc as a reviewer has it: without the extension."""
    with Office(tmp_path_factory.mktemp("reviewer")) as office:
        yield office
