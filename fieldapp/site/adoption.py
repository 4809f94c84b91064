"""Putting a job file's slab on a site, with all that the file says has happened to it."""

from fieldapp.site import pours
from fieldapp.site.entries import SITE_SUBJECT, BreakResult, Decision, PullReport, Settings
from fieldapp.site.jobfile import JobFile
from fieldapp.site.pulls import log_pull
from fieldapp.site.site import Site


def add_job(site: Site, author: str, job_file: JobFile) -> str:
    """Returns the new slab's id. Its probes are the site's channels of the same names."""
    job, history = job_file.job, job_file.history
    with site.store.transaction():
        if not site.store.log.entries(subject=SITE_SUBJECT, kinds=["settings"]):
            pours.save_settings(site, author, Settings(time_zone=job.pour.time_zone))
        slab_id = pours.save_slab(site, author, job)
        for channel, role in job_file.roles.items():
            pours.assign_channel(site, author, slab_id, channel, role=role, from_s=job_file.placed_s)
        for tested in history.breaks:
            result = BreakResult(kind=tested.kind, cylinders_psi=tested.cylinders_psi)
            pours.log_break(site, author, slab_id, result, happened_s=tested.at_s)
        for approval in history.approvals:
            by = job_file.accepted_by if approval.what == "acceptance" else author
            pours.decide(site, author, slab_id, approval.what, Decision(reason=f"By {by}, in the job file"))
        for hold in history.holds:
            pours.decide(site, author, slab_id, "hold", Decision(reason=hold.reason, strand=hold.strand))
        for pull in history.pulls:
            report = PullReport(
                strand=pull.strand, end=pull.end, force_kips=pull.force_kips, elongation_in=pull.elongation_in
            )
            log_pull(site, author, slab_id, report, happened_s=pull.at_s)
    return slab_id
