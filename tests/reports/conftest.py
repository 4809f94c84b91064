import pytest

from fieldapp.site.site import Site
from tests.web.support import Clock, add_slab, at


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path / "site", Clock(at("00:00")))
    yield site
    site.close()


@pytest.fixture
def slab_id(site):
    """The Series III slab at midnight, when it may be jacked to 17.9 kips."""
    return add_slab(site, name="Peña <b> & Cía")
