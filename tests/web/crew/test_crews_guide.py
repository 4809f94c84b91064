"""The one pull that the crew's guide shows. With GUIDE_PICTURES set to a folder, it saves the pictures."""

from dataclasses import replace

from fieldapp.site.setup.materials import save_jack
from fieldapp.site.setup.slabs import save_slab
from fieldapp.site.stressing.passes import authorise_pass
from tests.support.decisions import prove_the_jack
from tests.web.crew.narrow_slab import J1, J2
from tests.web.crew_support import shows, stand, tap_pull
from tests.web.story_support import picture


def test_one_pull(site, slab, phone):
    job = site.slab(slab).job
    save_slab(site, "Engineer", replace(job, slab=replace(job.slab, name="Simulated slab")), slab)
    authorise_pass(site, "Inspector", slab, 15, save_jack(site, "Inspector", J1))
    save_jack(site, "Inspector", J2)
    prove_the_jack(site, slab)
    page = phone()
    page.check("#station [name=end][value=A]")
    page.locator("#station").get_by_label("J1").check()
    picture(page, "crew-1")
    stand(page, "A")
    tap_pull(page, "8 1/4")  # the strand that checked the jack, which has its mark already
    shows(page, "#unsent", "All sent")
    page.wait_for_timeout(1100)  # sooner, the next tap on Log would be a double tap
    shows(page, "#target-mark", "Mark the strand at 600 psi")
    shows(page, "#target-gauge", "3000")
    page.evaluate("scrollTo(0, 0)")
    picture(page, "crew-2")
    for key in ("#at-target", '[data-key="8"]', '[data-key="1/4"]'):
        page.click(key)
    picture(page, "crew-3")
    page.click("#log")
    shows(page, "#anchor", "Strand 3 · End A")
    shows(page, "#verdict", "Saved. Judged with the other end")
    shows(page, "#unsent", "All sent")
    page.evaluate("scrollTo(0, 0)")
    picture(page, "crew-4")
