import pytest

from support import SHARED, simulated
from warpdiff.simulate.mixture import Recipe

STILL = Recipe(peptides=120, spikes=10, scans=200, drift=0, noise_points=20)


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip(f"the real data is not at {SHARED}")
    return SHARED / "data"


@pytest.fixture(scope="session")
def recipe():
    return STILL


@pytest.fixture(scope="session")
def study():
    """Six runs against six that need no alignment."""
    return simulated(STILL)
