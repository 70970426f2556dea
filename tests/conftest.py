import pytest

from support import SHARED, simulated
from warpdiff.simulate.mixture import Recipe

STILL = Recipe(peptides=120, spikes=10, scans=200, drift=0, noise_points=20)


def pytest_collection_modifyitems(items):
    """The workflow's long runs go first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: item.path.parent.name != "workflow")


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
