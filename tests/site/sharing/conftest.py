import pytest

from tests.support.copies import network  # noqa: F401
from tests.support.office import office_broker  # noqa: F401


@pytest.fixture
def office(site, slab, new_site, network):  # noqa: F811
    """It has caught up with `site`, which is the tablet "north"."""
    office = new_site()
    network.join(north=site, office=office).settle()
    return office
