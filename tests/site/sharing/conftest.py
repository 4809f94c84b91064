import pytest

from tests.support.copies import Network
from tests.support.office import office_broker  # noqa: F401


@pytest.fixture
def network():
    network = Network()
    yield network
    network.close()


@pytest.fixture
def office(site, slab, new_site, network):
    """It has caught up with `site`, which is the tablet "north"."""
    office = new_site()
    network.join(north=site, office=office).settle()
    return office
