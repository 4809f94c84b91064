"""A released pass on the Series III slab, and a crew's hands."""

from fieldapp.site.record.bodies import PullReport
from fieldapp.site.stressing.passes import authorise_pass
from fieldapp.site.stressing.pulls import log_pull as record_pull
from tests.web.support import add_jack

PHONE = (390, 844)


def release(site, slab_id, force_kips=15.2, **jack):
    """The jack gives 1 kip for 200 psi, so 15.2 kips is 3040 psi, and the mark below it is 3000."""
    return authorise_pass(site, "Inspector", slab_id, force_kips, add_jack(site, **jack))


def finish(site, slab_id):
    slab = site.slab(slab_id).job.slab
    for strand in range(1, len(slab.offsets_in) + 1):
        for end in slab.ends:
            record_pull(site, "Crew", slab_id, PullReport(strand=strand, end=end, force_kips=47))


def pulls(site, slab_id):
    return site.slab(slab_id).of_kind("pull")


def type_pull(page, gauge, elongation):
    page.fill("#gauge", gauge)
    page.fill("#elongation", elongation)


def log_pull(page, gauge, elongation):
    type_pull(page, gauge, elongation)
    page.click("#log")
