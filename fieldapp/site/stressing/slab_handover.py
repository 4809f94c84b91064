"""Handing a slab to another tablet, and taking one over from a tablet that is dead."""

from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Decision, SlabHandover
from fieldapp.site.record.sign_off import is_closed
from fieldapp.site.site import Site
from fieldapp.site.stressing.decisions import withdraw
from fieldapp.site.stressing.passes import open_pass_or_withdraw, unfinished_pass
from fieldapp.site.tablets import current_tablets
from fieldapp.store import Entry


def hand_over(
    site: Site,
    author: str,
    slab_id: str,
    to: str,
    reason: str,
    *,
    is_takeover: bool = False,
    entry_id: str | None = None,
) -> Entry:
    """Only the slab's own tablet hands it over. For a takeover, the caller checks for an engineer."""
    with site.store.transaction():
        if stored := site.already_logged(entry_id):
            return stored
        record, store = site.slab(slab_id), site.store
        if record.tablet != store.tablet_id and not is_takeover:
            raise InputError("Only the slab's own tablet can hand it over. An engineer can take it over.")
        if to == record.tablet or to not in current_tablets(site):
            raise InputError.at("to", "choose another of the job's tablets")
        if open_pass_or_withdraw(site, slab_id):
            raise InputError("A pass is with the crew. Let them finish it, or withdraw it first.")
        if not is_closed(record) and (left_open := unfinished_pass(site.slab(slab_id))):
            withdraw(site, author, slab_id, left_open.id, Decision(reason="The slab was taken over"))
        body = SlabHandover(
            to=to,
            reason=reason,
            name=current_tablets(site)[to],
            is_takeover=record.tablet != store.tablet_id,
            heads=store.log.heads(),
            batches=store.readings.last_batches(),
        )
        return site.log("slab_handover", slab_id, author, body, entry_id=entry_id)
