"""What the demo's simulated people do."""

import math
from dataclasses import replace

import numpy as np

from fieldapp.demo import day
from fieldapp.engineering.advice.advise import Advice
from fieldapp.engineering.arrays import HOUR_S
from fieldapp.engineering.history import Pull
from fieldapp.engineering.method.elongation import judge_pull
from fieldapp.engineering.method.marks import mark_for
from fieldapp.engineering.method.strength_curves import curve_of
from fieldapp.engineering.planning.breaks_due import wanted_break
from fieldapp.site.admin.accounts import save_person
from fieldapp.site.record.bodies import Account, BreakResult, PullReport, RoleName
from fieldapp.site.sensors.channels import assign_channel
from fieldapp.site.setup.materials import save_jack, save_mix, save_reel
from fieldapp.site.setup.settings import save_settings
from fieldapp.site.setup.slabs import save_slab, set_last_truck
from fieldapp.site.site import Site
from fieldapp.site.stressing.breaks import log_break
from fieldapp.site.stressing.decisions import hold_key, lift_holds
from fieldapp.site.stressing.jack_checks import log_jack_check, pause_for
from fieldapp.site.stressing.observations import log_blankets
from fieldapp.site.stressing.passes import authorise_pass, open_pass_or_withdraw
from fieldapp.site.stressing.pulls import log_pull

ENGINEER_ANSWERS_IN_S = HOUR_S


def set_up(site: Site) -> None:
    accounts: dict[RoleName, str] = {"engineer": day.ENGINEER, "inspector": day.INSPECTOR, "crew": day.CREW}
    for role, name in accounts.items():
        save_person(site, day.ENGINEER, Account(name=name, role=role), None)
    save_settings(site, day.ENGINEER, day.SETTINGS)
    save_jack(site, day.INSPECTOR, day.JACK)
    save_mix(site, day.INSPECTOR, day.MIX)
    save_reel(site, day.INSPECTOR, day.REEL)


class People:
    """They go by the record, so they carry on after a restart or a visitor's entries."""

    def __init__(self, site: Site, *, has_visitor: bool) -> None:
        self._site, self._has_visitor = site, has_visitor
        self._next_look_s: dict[str, float] = {}

    def act(self, now_s: float) -> None:
        ids = {record.name: record.id for record in self._site.slabs()}
        ready = []
        for slab in day.SLABS:
            if slab.name not in ids:
                if now_s >= slab.job.pour.batched_s:
                    self._pour(slab)
            elif now_s >= self._next_look_s.get(slab.name, 0):
                advice = self._site.advice(ids[slab.name], now_s)
                self._inspect(ids[slab.name], slab, advice)
                if advice.action == "stress" and not (self._has_visitor and slab.is_visitors):
                    ready.append((advice.instruction.due_s or math.inf, slab.name, slab, advice))
        for _, name, slab, advice in sorted(ready)[: self._site.settings.crews]:
            self._pull(ids[name], slab, advice)

    def _pour(self, slab: day.DemoSlab) -> None:
        site = self._site
        with site.store.transaction():
            slab_id = save_slab(site, day.INSPECTOR, slab.job)
            for probe, channel in slab.channels.items():
                assign_channel(site, day.INSPECTOR, slab_id, channel, probe=probe)
            assign_channel(site, day.INSPECTOR, slab_id, day.AIR_CHANNEL, probe="Air", role="air")

    def _inspect(self, slab_id: str, slab: day.DemoSlab, advice: Advice) -> None:
        state, relief = advice.state, advice.night.relief if advice.night else None
        now_s, wanted = state.at_s, wanted_break(state)
        last_truck_s = state.job.pour.batched_s + day.LAST_TRUCK_AFTER_S
        if state.job.pour.last_batched_s is None and now_s >= last_truck_s:
            set_last_truck(self._site, day.INSPECTOR, slab_id, last_truck_s, by_engineer=False)
        if wanted and wanted.is_due and (curve := curve_of(day.MIX, wanted.kind)):
            psi = slab.quality * curve.predicted(state.cure.highest_maturity(now_s))
            result = BreakResult(kind=wanted.kind, cylinders_psi=(round(0.98 * psi), round(1.06 * psi)))
            log_break(self._site, day.INSPECTOR, slab_id, result, happened_s=now_s)
        # Not at once, so that a visitor sees the advice, and can be the one to follow it.
        if relief and advice.outlook == "crack expected" and now_s >= day.VISIT_S + 0.75 * HOUR_S:
            log_blankets(self._site, day.INSPECTOR, slab_id, on=True, happened_s=now_s)
        for hold in state.holds:
            if hold.cause == "elongation" and now_s >= hold.at_s + ENGINEER_ANSWERS_IN_S:
                lift_holds(
                    self._site, day.ENGINEER, slab_id, [hold_key(hold)], "Lift-off shows the right force"
                )
        if advice.action == "done":
            self._next_look_s[slab.name] = math.inf
        elif advice.action == "wait":
            # Halfway to what comes next, since forecasts move.
            ahead_s = (advice.instruction.due_s or math.inf) - now_s
            self._next_look_s[slab.name] = now_s + min(ahead_s / 2, 2 * HOUR_S)

    def _pull(self, slab_id: str, slab: day.DemoSlab, advice: Advice) -> None:
        state, (number, end) = advice.state, advice.instruction.anchors[0]
        if not advice.progress.left and not open_pass_or_withdraw(self._site, slab_id, advice):
            authorise_pass(
                self._site, day.INSPECTOR, slab_id, advice.instruction.force_kips, self._site.jacks()[0].id
            )
        record = self._site.slab(slab_id)
        open_pass = open_pass_or_withdraw(self._site, slab_id)
        if open_pass and (pause := pause_for(self._site, record, state, open_pass)):
            drawn_in = round(16 * pause.expected_in) / 16
            log_jack_check(
                self._site, day.CREW, slab_id, open_pass.entry.id, pause.strand, pause.end, drawn_in
            )
        target = day.JACK.target(advice.instruction.force_kips)
        assert target
        strand = state.strands[number - 1]
        pull = Pull(state.at_s, number, end, target[1])
        mark = mark_for(strand.pulls, pull, day.JACK, self._site.settings.mark_percent)
        expected = judge_pull(state.job, strand.pulls, replace(pull, mark_kips=mark.force_kips)).expected
        share = np.random.default_rng([int(state.at_s), number]).normal(1, 0.015)
        if number == slab.short_strand and not strand.pulls:
            share = 0.88
        read_in = round(16 * (mark.stands_in + share * (expected.from_mark_in - mark.stands_in))) / 16
        report = PullReport(
            strand=number,
            end=end,
            jack=self._site.jacks()[0].id,
            gauge_psi=target[0],
            gauge_confirmed=True,
            mark_gauge_psi=mark.gauge_psi,
            from_mark_in=None if mark.how == "none" else read_in,
            elongation_in=read_in if mark.how == "none" else None,
            seating_in=0.25,
        )
        log_pull(self._site, day.CREW, slab_id, report, happened_s=state.at_s)
