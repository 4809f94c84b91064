"""What the inspector's form asks about a reading from a mark before it logs one."""

from fieldapp.engineering.history import Pull
from fieldapp.engineering.method.elongation import judge_pull, mark_stands_in
from fieldapp.engineering.method.strands import LEAST_GAIN_KIPS
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import PullReport
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.site import Site
from fieldapp.site.stressing.applied_force import applied_force
from fieldapp.web.entries.pull_form import PullForm

# The twins of those in js/crew/questions.js.
BEHIND_MARK_IN, FAR_IN, FAR_SHARE = 0.5, 2.0, 0.25
MARK_READINGS = ("strand", "end", "from_mark_in", "mark_gauge_psi")


def check_the_mark(
    site: Site, record: SlabRecord, form: PullForm, report: PullReport, transverse: bool, at_s: float
) -> None:
    """Refuse a reading from no known mark, and ask once about one that is more likely a slip than a pull."""
    is_as_logged = all(getattr(report, name) == form.was.get(name) for name in MARK_READINGS)
    if report.from_mark_in is None or is_as_logged:
        return
    record.check_strand(report.strand, transverse)
    state, report = site.assessment(record).of(transverse), applied_force(site, record, report, at_s).report
    if report.end not in state.job.slab.ends:
        return  # logging it says so
    pulls, force_kips = state.strands[report.strand - 1].pulls, report.force_kips or 0.0
    mark_field = "mark_gauge_psi" if report.jack else "mark_kips"
    was_unmarked = form.was.get("from_mark_in") is not None and form.was.get("mark_kips") is None
    if report.mark_kips is None and mark_stands_in(pulls, report.end) is None and not was_unmarked:
        # It would be judged as from zero, and a good strand held as short.
        why = "this end has no earlier mark; give the reading at which it was marked, or 0 if before pumping"
        raise InputError.at(mark_field, why)
    earlier = tuple(each for each in pulls if each.pull.at_s <= at_s)
    made_kips = (each.pull.force_kips for each in earlier if each.pull.end == report.end)
    if form.read("as_typed") or force_kips < max(made_kips, default=0) + LEAST_GAIN_KIPS:
        return  # confirmed, or the paper copy of a pull that is already logged
    stood_in, read_in = mark_stands_in(earlier, report.end), report.from_mark_in or 0.0
    if stood_in is not None and report.mark_kips is not None:
        raise form.question(
            mark_field, "this end already has a mark; leave this empty unless it got a new one"
        )
    pull = Pull(
        at_s, report.strand, report.end, force_kips, mark_kips=report.mark_kips, together=report.together
    )
    expected_in = judge_pull(state.job, earlier, pull).expected.from_mark_in
    stood_in = stood_in or 0.0
    is_far = abs(read_in - expected_in) > max(FAR_IN, FAR_SHARE * (expected_in - stood_in))
    if read_in < stood_in - BEHIND_MARK_IN or (is_far and not report.together):
        why = f"about {form.display.quantity(expected_in, 'in')} was expected"
        if stood_in:
            why += f", with the {form.display.quantity(stood_in, 'in')} that the mark had already moved"
        raise form.question("from_mark_in", f"{why}; check the figure and what it was measured from")
