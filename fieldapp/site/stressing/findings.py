"""What the crew reports from an anchor, other than a pull: a finding, or a call for the inspector."""

from dataclasses import asdict
from typing import Unpack

from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Call, Finding, LoggedFinding
from fieldapp.site.site import Filing, Site
from fieldapp.store import Entry


def log_finding(site: Site, author: str, slab_id: str, finding: Finding, **filing: Unpack[Filing]) -> Entry:
    """Anchor cracking or a broken wire holds the slab for the engineer; slipped wedges hold the strand."""
    record = site.slab(slab_id)
    record.check_strand(finding.strand, finding.is_transverse)
    record.check_after_batching(filing.get("happened_s"))
    force_kips = None
    if finding.what == "lift_off":
        if finding.gauge_psi is None:
            raise InputError.at("gauge_psi", "give the gauge reading at which the wedges lifted")
        jack = next((each.jack for each in site.jacks() if each.id == finding.jack), None)
        force_kips = jack.force_kips(finding.gauge_psi) if jack else None
    body = LoggedFinding(**asdict(finding), force_kips=force_kips)
    return site.log("finding", slab_id, author, body, **filing)


def log_call(site: Site, author: str, slab_id: str, call: Call, **filing: Unpack[Filing]) -> Entry:
    """It rings an alarm on the tablet."""
    site.slab(slab_id).check_strand(call.strand, call.is_transverse)
    return site.log("call", slab_id, author, call, **filing)
