from dataclasses import replace

import pytest

from fieldapp.site.setup.materials import save_jack
from fieldapp.site.setup.slabs import save_slab
from fieldapp.site.stressing.passes import authorise_pass
from fieldapp.web import create_app
from tests.web.crew.narrow_slab import J1, check_the_jack
from tests.web.crew_support import PHONE, stand


@pytest.fixture
def slab(site, slab_id):
    job = site.slab(slab_id).job
    narrow = replace(job.slab, width_ft=4, design_force_kips=45)
    return save_slab(site, "Engineer", replace(job, slab=narrow), slab_id)


@pytest.fixture
def phone(site, slab, serve, open_page):
    url = f"{serve(create_app(site))}/crew/slabs/{slab}"
    return lambda: open_page(url, PHONE, role="crew")


@pytest.fixture
def checked(site, slab, phone):
    authorise_pass(site, "Inspector", slab, 15, save_jack(site, "Inspector", J1))
    page = phone()
    stand(page, "A")
    check_the_jack(page, "Strand 2 · End A", "600 psi", "1500 psi", "3 1/8")
    page.wait_for_timeout(1100)  # sooner, the next tap on Log would be a double tap
    return page
