"""What the demo's simulated people do."""

from fieldapp.demo import day
from fieldapp.engineering.advice import Advice
from fieldapp.engineering.curves import curve_of
from fieldapp.site import pours
from fieldapp.site.entries import BreakResult
from fieldapp.site.site import Site


def set_up(site: Site) -> None:
    pours.save_settings(site, day.ENGINEER, day.SETTINGS)
    pours.save_jack(site, day.INSPECTOR, day.JACK)


def act(site: Site, now_s: float) -> None:
    """Goes by the record alone, so that it carries on after a restart or a visitor's entries."""
    records = {record.name: record for record in site.slabs()}
    for slab in day.SLABS:
        if slab.name in records:
            advice = site.advice(records[slab.name].id, now_s)
            if advice.action == "make_break":
                _make_break(site, records[slab.name].id, slab, advice)
        elif now_s >= slab.job.pour.batched_s:
            _pour(site, slab)


def _pour(site: Site, slab: day.DemoSlab) -> None:
    with site.store.transaction():
        slab_id = pours.save_slab(site, day.INSPECTOR, slab.job)
        for probe, channel in slab.channels.items():
            pours.assign_channel(site, day.INSPECTOR, slab_id, channel, probe=probe)
        pours.assign_channel(site, day.INSPECTOR, slab_id, day.AIR_CHANNEL, probe="Air", role="air")


def _make_break(site: Site, slab_id: str, slab: day.DemoSlab, advice: Advice) -> None:
    state = advice.state
    kind = state.strength.break_kind
    curve = curve_of(day.MIX, kind)
    assert curve
    psi = slab.quality * curve.predicted(state.cure.highest_maturity(state.at_s)[0])
    result = BreakResult(kind=kind, cylinders_psi=(round(0.98 * psi), round(1.06 * psi)))
    pours.log_break(site, day.INSPECTOR, slab_id, result, happened_s=state.at_s)
