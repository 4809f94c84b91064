"""Putting a job file's slab on a site, with all that the file says has happened to it."""

from fieldapp.site.errors import InputError
from fieldapp.site.job_file import JobFile
from fieldapp.site.record.bodies import SITE_SUBJECT, BreakResult, Decision, PullReport, Settings
from fieldapp.site.sensors.channels import assign_channel, check_not_mixed
from fieldapp.site.setup.settings import save_settings
from fieldapp.site.setup.slabs import save_slab
from fieldapp.site.site import CLOCK_SLACK_S, Site
from fieldapp.site.stressing.breaks import log_break
from fieldapp.site.stressing.pulls import log_pull


def add_job(site: Site, author: str, job_file: JobFile) -> str:
    """Returns the new slab's id. Its probes are the site's channels of the same names."""
    job, history = job_file.job, job_file.history
    for name, events in (("breaks", history.breaks), ("pulls", history.pulls)):
        if any(event.at_s > site.now_s() + CLOCK_SLACK_S for event in events):
            raise InputError.at(
                f"[pour.{name}] at", "that time has not come yet; list only what has happened"
            )
    # As in `fieldapp advise`, the file's decisions stand from batching, so its pulls are judged by them.
    decided_s = min(job.pour.batched_s, site.now_s())
    with site.store.transaction():
        if not site.store.log.entries(subject=SITE_SUBJECT, kinds=["settings"]):
            save_settings(site, author, Settings(time_zone=job.pour.time_zone))
        slab_id = save_slab(site, author, job)
        for channel, role in job_file.roles.items():
            check_not_mixed(site.slab(slab_id), channel)
            assign_channel(site, author, slab_id, channel, role=role, from_s=job_file.placed_s)
        for tested in history.breaks:
            result = BreakResult(kind=tested.kind, cylinders_psi=tested.cylinders_psi)
            log_break(site, author, slab_id, result, happened_s=tested.at_s)
        for approval in history.approvals:
            by = job_file.accepted_by if approval.what == "acceptance" else author
            decision = Decision(reason=f"By {by}, in the job file")
            site.log(approval.what, slab_id, author, decision, happened_s=decided_s)
        for hold in history.holds:
            decision = Decision(reason=hold.reason, strand=hold.strand)
            site.log("hold", slab_id, author, decision, happened_s=decided_s)
        for pull in sorted(history.pulls, key=lambda pull: pull.at_s):
            report = PullReport(
                strand=pull.strand, end=pull.end, force_kips=pull.force_kips, elongation_in=pull.elongation_in
            )
            log_pull(site, author, slab_id, report, happened_s=pull.at_s)
    return slab_id
