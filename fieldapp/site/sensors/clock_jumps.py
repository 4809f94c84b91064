"""The tablet's own clock. Time that it skipped never passed, and must earn no maturity."""

from fieldapp.site.record.bodies import APP_AUTHOR, SITE_SUBJECT, ClockJump
from fieldapp.site.site import Site

LEAST_JUMP_S = 30.0


def note_any_jump(site: Site) -> None:
    """Logs a jump of the clock since the last call. Call it in the transaction that stores readings."""
    if site.steady_clock is None:
        return
    now_s = site.now_s()
    offset_s = now_s - site.steady_clock()
    # Kept in the file, so that it is rolled back with the entry, and outlives a restart of the app.
    boot, _, last = (site.store.meta("clock_offset") or "").rpartition(" ")
    if boot == site.boot_id and abs(offset_s - float(last)) < LEAST_JUMP_S:
        return
    if boot == site.boot_id:
        body = ClockJump(round(now_s - offset_s + float(last), 3), now_s)
        site.log("clock", SITE_SUBJECT, APP_AUTHOR, body)
    site.store.set_meta("clock_offset", f"{site.boot_id} {offset_s}")
