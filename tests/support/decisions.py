from fieldapp.site.stressing.decisions import hold_key, lift_holds
from fieldapp.site.stressing.jack_checks import log_jack_check, pause_for
from fieldapp.site.stressing.passes import open_pass_or_withdraw


def hold_keys(site, slab_id, strand=None):
    return [hold_key(hold) for hold in site.assessment(site.slab(slab_id)).holds if hold.strand == strand]


def lift(site, slab_id, strand=None, reason="Checked", author="Engineer"):
    """The engineer lifts every hold that is open on that strand, or on the whole slab."""
    return lift_holds(site, author, slab_id, hold_keys(site, slab_id, strand), reason)[0]


def prove_the_jack(site, slab_id):
    """The crew makes the open pass's halfway check, if it needs one, and the strand agrees."""
    record, open_pass = site.slab(slab_id), open_pass_or_withdraw(site, slab_id)
    if pause := pause_for(site, record, site.assessment(record), open_pass):
        log_jack_check(site, "Crew", slab_id, open_pass.entry.id, pause.strand, pause.end, pause.expected_in)
