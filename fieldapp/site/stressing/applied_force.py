"""From a pull's gauge readings to its forces, by the calibration that the jack had at the time."""

from dataclasses import dataclass, replace

from fieldapp.engineering.jack import Jack
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Flag, PullReport, body_as
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.site import Site


@dataclass(frozen=True)
class Applied:
    report: PullReport  # with its force, and its mark's
    jack: Jack | None = None
    calibration: str | None = None  # the id of the jack's entry
    share_known: float = 1.0  # of the gauge reading, that the calibration covers
    flags: tuple[Flag, ...] = ()

    @property
    def force_kips(self) -> float:
        return self.report.force_kips or 0.0

    def target_kips(self, authorised_kips: float) -> float:
        """What this jack's gauge target gives in a pass to that force."""
        target = self.jack.target(authorised_kips) if self.jack else None
        return target[1] if target else authorised_kips


def applied_force(site: Site, record: SlabRecord, report: PullReport, at_s: float) -> Applied:
    if not report.jack:
        if report.force_kips is None:
            raise InputError.at("force_kips", "give the force, or choose a jack and give its gauge reading")
        _check_mark("mark_kips", report.mark_kips, report.force_kips)
        return Applied(report)
    calibrations = site.store.log.entries(subject=report.jack, kinds=["jack"])
    if not calibrations:
        raise InputError.at("jack", "this site has no such jack; choose one from the list")
    if report.gauge_psi is None:
        raise InputError.at("gauge_psi", "give the gauge reading")
    _check_mark("mark_gauge_psi", report.mark_gauge_psi, report.gauge_psi)
    entry = ([each for each in calibrations if each.body["calibrated_s"] <= at_s] or calibrations)[-1]
    jack = body_as(Jack, entry.body)
    flags: list[Flag] = ["jack_expired"] if jack.expired(at_s, record.job.limits.calibration_days) else []
    acceptances = site.store.log.entries(subject=report.jack, kinds=["jack_acceptance"])
    if jack.misfits and all(each.body["calibration"] != entry.id for each in acceptances):
        flags.append("jack_misfit")
    force_kips, share_known = jack.force_kips(report.gauge_psi), 1.0
    if force_kips is None:
        # Never extrapolated: all that is known is that it reached the top point, or not even the first.
        top_psi, top_kips = max(jack.points_psi_kips)
        is_above = report.gauge_psi > top_psi
        force_kips, share_known = (top_kips, top_psi / report.gauge_psi) if is_above else (0.0, 1.0)
        flags.append("outside_calibration")
    report = replace(report, force_kips=force_kips, mark_kips=_mark_kips(jack, report.mark_gauge_psi))
    return Applied(report, jack, entry.id, share_known, tuple(flags))


def _check_mark(key: str, at_mark: float | None, at_end: float) -> None:
    if at_mark and at_mark >= at_end:
        raise InputError.at(key, "the mark is made on the way up, so it must be under the pull; check both")


def _mark_kips(jack: Jack, gauge_psi: float | None) -> float | None:
    """A mark sets no force, so outside the calibration it may go by the ratio at the top point."""
    if not gauge_psi:
        return gauge_psi
    top_psi, top_kips = max(jack.points_psi_kips)
    return jack.force_kips(gauge_psi) or gauge_psi * top_kips / top_psi
