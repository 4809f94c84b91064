"""Handing a slab to another tablet, and taking one over from a tablet that is dead."""

from dataclasses import replace

from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import APP_AUTHOR, Decision, SlabHandover
from fieldapp.site.record.sign_off import is_closed
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.site import Site
from fieldapp.site.stressing.decisions import withdraw
from fieldapp.site.stressing.passes import open_pass_or_withdraw, unfinished_pass
from fieldapp.site.tablets import current_tablets, slab_tablets, tablet_name
from fieldapp.store import Entry

_FORMER_KEY = "restored_from:"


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
        body = SlabHandover(to=to, reason=reason, is_takeover=record.tablet != store.tablet_id)
        return _log(site, author, site.slab(slab_id), body, entry_id)


def succeed(site: Site, former: str) -> None:
    """This tablet was restored from that one's backup, and takes its place."""
    site.store.set_meta(_FORMER_KEY + former, repr(site.now_s()))
    claim_slabs(site)


def claim_slabs(site: Site) -> None:
    """Also after each merge, which may bring slabs that the former tablet got after its backup."""
    for key, restored_s in site.store.metas(_FORMER_KEY).items():
        for slab_id, tablet in slab_tablets(site).items():
            if tablet == key.removeprefix(_FORMER_KEY):
                record, why = site.slab(slab_id), "Its tablet was restored from a backup"
                # A slab that was set up after the restore shows that the former tablet is alive.
                if record.entries[0].entered_s <= float(restored_s):
                    body = SlabHandover(to=site.store.tablet_id, reason=why, is_restore=True)
                    _log(site, APP_AUTHOR, record, body)


def _log(
    site: Site, author: str, record: SlabRecord, body: SlabHandover, entry_id: str | None = None
) -> Entry:
    store = site.store
    with store.transaction():
        # What a backup shows as an open pass may have been finished long ago.
        if not (body.is_restore or is_closed(record)) and (left_open := unfinished_pass(record)):
            withdraw(site, author, record.id, left_open.id, Decision(reason="The slab was taken over"))
        body = replace(body, name=tablet_name(site, body.to), former=record.tablet)
        body = replace(body, heads=store.log.heads(), batches=store.readings.last_batches())
        return site.log("slab_handover", record.id, author, body, entry_id=entry_id)
