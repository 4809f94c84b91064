"""What the crew finds at a strand, during a pull or after it."""

from dataclasses import asdict

from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Finding, LoggedFinding
from fieldapp.site.site import Site
from fieldapp.store import Entry


def log_finding(
    site: Site,
    author: str,
    slab_id: str,
    finding: Finding,
    *,
    happened_s: float | None = None,
    entry_id: str | None = None,
) -> Entry:
    """Anchor cracking or a broken wire holds the slab for the engineer; slipped wedges hold the strand."""
    record = site.slab(slab_id)
    record.check_strand(finding.strand)
    record.check_after_batching(happened_s)
    force_kips = None
    if finding.what == "lift_off":
        if finding.gauge_psi is None:
            raise InputError.at("gauge_psi", "give the gauge reading at which the wedges lifted")
        jack = next((each.jack for each in site.jacks() if each.id == finding.jack), None)
        force_kips = jack.force_kips(finding.gauge_psi) if jack else None
    body = LoggedFinding(**asdict(finding), force_kips=force_kips)
    return site.log("finding", slab_id, author, body, happened_s=happened_s, entry_id=entry_id)
