"""Records what one version of the method answers, so that every later release can be held to it.

`python -m tests.support.method_fixture` writes the current version's file under tests/data/methods.
The inputs are made up at random, and stored beside the answers.
"""

import gzip
import json
from dataclasses import asdict, replace

import numpy as np

from fieldapp.engineering import METHOD_VERSION
from fieldapp.engineering.history import (
    Approval,
    Break,
    History,
    Hold,
    HoldLifted,
    Probe,
    Pull,
    StrandFailure,
)
from fieldapp.engineering.job import Job, Limits, Pour, Transverse
from fieldapp.engineering.method.assessment import assess
from fieldapp.engineering.method.maturity import NurseSaul, cumulative_maturity
from fieldapp.site.record.bodies import body_as
from tests.support.jobs import BATCHED_S, COMPRESSIVE, DATA, LONG_COMPRESSIVE, SPLITTING, a_job, a_mix, hour

METHODS = DATA / "methods"
CASES = 400
# The parts of `History` that bear on a force, and their events' classes.
EVENTS = {
    "breaks": Break,
    "pulls": Pull,
    "holds": Hold,
    "lifts": HoldLifted,
    "approvals": Approval,
    "failures": StrandFailure,
    "transverse_pulls": Pull,
}


def recorded(version):
    return json.loads(gzip.decompress((METHODS / f"{version}.json.gz").read_bytes()))


def tuples(value):
    return tuple(map(tuples, value)) if isinstance(value, list) else value


def event_of(cls, stored):
    """Its arguments in order, with any keywords in a dict at the end."""
    *values, keywords = stored if isinstance(stored[-1], dict) else [*stored, {}]
    return cls(*tuples(values), **keywords)


def inputs_of(case):
    """The job, probes, history and time that `assess` takes."""
    probes = [
        Probe(name, BATCHED_S + 60.0 * np.array(minutes), np.array(tenths) / 10, *tuples(rest))
        for name, minutes, tenths, *rest in case["probes"]
    ]
    events = {part: tuple(event_of(cls, each) for each in case.get(part, ())) for part, cls in EVENTS.items()}
    return body_as(Job, case["job"]), probes, History(**events), case["at_s"]


def answers_of(state):
    """All that an assessment permits, and the figures that a record prints beside it."""
    now, cure, strength = state.stresses(), state.cure, state.strength
    answers = {
        "allowed": [[a.force_kips, a.stage, a.governs, a.limits_kips] for a in state.allowances],
        "holds": [hold and hold.reason for hold in (state.hold, *(each.hold for each in state.strands))],
        "cure": [cure.maturity, cure.drop_f, cure.set_s and cure.set_s - BATCHED_S, cure.is_stale],
        "suspects": [[each.probe, each.fault, each.count] for each in cure.suspects],
        "gaps": [[gap.probe, gap.start_s - BATCHED_S, gap.end_s - BATCHED_S] for gap in cure.gaps],
        "strength": [strength.basis, strength.scale, state.tensile_psi, state.compressive_psi],
        "breaks": [[each.maturity, each.predicted_psi, each.status] for each in strength.breaks],
        "pulls": [
            [each.verdict, each.expected.pull_in, each.expected.sum_in, each.expected.tolerance_in]
            for strand in state.strands
            for each in strand.pulls
        ],
        "stresses": [float(each[0]) for each in (now.prestress_psi, now.expected_psi, now.upper_psi)],
        "is_blocked": state.is_blocked,
    }
    if across := state.transverse:
        answers["transverse"] = answers_of(across) | {"stresses": None}
    return json.loads(json.dumps(answers), parse_float=lambda text: round(float(text), 7))


def differences(got, wanted, where=""):
    """Where two answers part. Another machine's floating point may differ in the last places."""
    if isinstance(wanted, dict) and isinstance(got, dict) and got.keys() == wanted.keys():
        return [each for key in wanted for each in differences(got[key], wanted[key], f"{where}/{key}")]
    if isinstance(wanted, list) and isinstance(got, list) and len(got) == len(wanted):
        return differences(dict(enumerate(got)), dict(enumerate(wanted)), where)
    is_close = isinstance(wanted, float) and isinstance(got, int | float) and abs(got - wanted) <= 1e-4
    return [] if got == wanted or is_close else [f"{where}: {got!r}, not {wanted!r}"]


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def random_job(rng):
    in_hours = {
        f"{kind}_psi": tuple((maturity / 54, psi) for maturity, psi in points)
        for kind, points in (("splitting", SPLITTING), ("compressive", LONG_COMPRESSIVE))
    }
    mix = pick(
        rng,
        *({}, {"compressive_psi": LONG_COMPRESSIVE}, {"compressive_psi": LONG_COMPRESSIVE}),
        *({"compressive_psi": ()}, {"splitting_psi": (), "compressive_psi": LONG_COMPRESSIVE}),
        {"fit": pick(rng, "logarithmic", "hyperbolic", "exponential")},
        {"function": "equivalent_age", **in_hours},
        {"datum_f": 32, "set_f_h": 400, "flexural_psi": ((500, 60), (1600, 450))},
    )
    limits = pick(
        rng,
        *(Limits(),) * 3,
        Limits(safety_factor=2, fci_psi=2500, elongation_percent=5),
        Limits(contract_psi_kips=((500, 10), (1500, 25), (3000, 44)), order="left_to_right"),
    )
    job = a_job(
        a_mix(**mix),
        limits,
        length_ft=pick(rng, 150, 240, 440, 760),
        width_ft=pick(rng, 4, 6),
        thickness_in=pick(rng, 6, 6, 7, 8, 10, 5.5),
        strand_spacing_in=pick(rng, 12, 16, 16, 24),
        strand=pick(rng, "0.6", "0.6", "0.5"),
        plate_area_in2=pick(rng, 16.19, 16.19, 21, 25, 12),
        anchor_bars=bool(rng.random() < 0.9),
        stressing=pick(rng, "one_end", "both_ends", "central"),
        strand_offsets_in=pick(rng, (), (), (), (6, 22, 40)),
        design_force_kips=pick(rng, None, None, 30, 55),
    )
    last_s = BATCHED_S + 60 * pick(rng, 0, 0, 20, 45, 120)
    pour = Pour(batched_s=BATCHED_S, last_batched_s=last_s, ticket_f=pick(rng, None, 60, 75, 85))
    across = Transverse(
        strand_spacing_in=240,
        strand=pick(rng, "0.5", "0.6"),
        plate_area_in2=16.19,
        anchor_bars=True,
        depth_in=pick(rng, None, None, 2.25),
    )
    has_room = job.slab.length_ft <= 240  # so that the file stays small
    return replace(job, pour=pour, transverse=pick(rng, None, across) if has_room else None)


def random_probe(rng, name, role, hours, concrete_f):
    temps_f = concrete_f + rng.uniform(-6, 6) + rng.normal(0, 0.2, len(hours))
    keep, start_h = hours >= pick(rng, 0, 0, 0.5, 0.5, 1.5, 3.5), rng.uniform(1, 14)
    later, skips_s = hours > start_h, ()
    fault = pick(rng, *[""] * 9, "gap", "gap", "dies", "flat", "spike", "jump", "code", "reversed", "skip")
    if role == "air":
        temps_f = concrete_f[0] - 8 + 12 * np.cos((hours - 3) * np.pi / 12)
    elif fault in ("gap", "skip"):
        end_h = start_h + pick(rng, 0.8, 2, 3.5, 7)
        keep &= ~later | (hours >= end_h)
        skips_s = ((hour(start_h), hour(end_h)),) if fault == "skip" else ()
    elif fault == "dies":
        keep &= ~later
    elif fault == "flat":
        temps_f[later] = temps_f[later][0]
    elif fault == "spike":
        temps_f[later.argmax()] += pick(rng, 40, -30)
    elif fault == "jump":
        temps_f[later] += pick(rng, 30, -20)
    elif fault == "code":
        temps_f[later] = pick(rng, 32, 185)
    elif fault == "reversed":
        temps_f = 2 * temps_f[0] - temps_f
    minutes, tenths = (np.rint(each[keep]).astype(int).tolist() for each in (hours * 60, temps_f * 10))
    return [name, minutes, tenths, role, skips_s, bool(rng.random() < 0.2)]


def random_case(rng):
    job, hours = random_job(rng), np.arange(0, 60, 1 / 3)
    concrete_f = rng.uniform(45, 92) + rng.uniform(5, 30) * np.exp(-(((hours - 11) / 7) ** 2))
    concrete_f += rng.uniform(0, 10) * np.cos((hours - 4) * np.pi / 12)
    roles = ["slab", *(role for role in ("slab", "top", "bottom", "air", "cylinder") if rng.random() < 0.25)]
    probes = [random_probe(rng, f"{role} {n}", role, hours, concrete_f) for n, role in enumerate(roles)]
    maturity = cumulative_maturity(hour(hours), concrete_f, NurseSaul())
    at_h = float(pick(rng, rng.uniform(2, 12), rng.uniform(10, 24), rng.uniform(12, 30), rng.uniform(24, 62)))
    case = {name: [] for name in EVENTS}
    for break_h in sorted(rng.uniform(min(6, at_h / 2), at_h, pick(rng, 0, 1, 1, 1, 2, 3))):
        kind = pick(rng, "splitting", "splitting", "compressive", "compressive", "flexural")
        points = {"splitting": SPLITTING, "compressive": LONG_COMPRESSIVE, "flexural": COMPRESSIVE}[kind]
        psi = np.interp(np.interp(break_h, hours, maturity), *zip(*points, strict=True))
        psi *= pick(rng, 1, 1, 1, 1.2, 0.85, 0.5, 2.25) * rng.normal(1, 0.05, pick(rng, 1, 2, 3))
        witnesses = pick(rng, [False, False], [True, False], [True, False], [True, True])
        case["breaks"].append([hour(round(break_h, 2)), kind, np.round(psi).tolist(), *witnesses])
    for what, chance in (
        ("waiver", 0.2),
        ("acceptance", 0.6),
        ("anchorage", 0.5),
        ("final_strength", 0.2),
        ("transverse", 0.3),
    ):
        if rng.random() < chance:
            case["approvals"].append([hour(round(rng.uniform(0, at_h), 2)), what])
    count = len(job.slab.offsets_in)
    for name, chance in (("holds", 0.15), ("lifts", 0.3), ("failures", 0.1)):
        if rng.random() < chance:
            strand = pick(rng, 1, count) if name == "failures" else pick(rng, None, 1)
            event = [hour(round(rng.uniform(0, at_h), 2)), strand]
            rest = {"holds": ["Made up", {"id": "hold"}], "lifts": [["hold"]], "failures": []}[name]
            case[name].append(event + rest)
    case |= {"job": asdict(job), "probes": probes, "at_s": hour(round(at_h, 2))}
    case = json.loads(json.dumps(case))
    for pass_h in sorted(rng.uniform(at_h * 0.6, at_h, pick(rng, 0, 0, 1, 2))):
        add_a_pass(rng, case, hour(round(pass_h, 2)))
    if job.transverse and (kips := assess(METHOD_VERSION, *inputs_of(case)).transverse.allowed.force_kips):
        lengths = [round(kips * job.slab.width_ft / 450 * pick(rng, 1, 1, 0.3), 2), None]
        case["transverse_pulls"].append([case["at_s"], 1, "A", round(kips, 1), *lengths, {"id": "across"}])
    return case


def add_a_pass(rng, case, at_s):
    job, probes, history, _ = inputs_of(case)
    allowed_kips = assess(METHOD_VERSION, job, probes, history, at_s).allowed.force_kips
    force_kips = round((allowed_kips or 12) * pick(rng, 1, 1, 0.8, 1.3), 1)
    together = len(job.slab.ends) > 1 and bool(rng.random() < 0.3)
    is_marked, mark_kips = rng.random() < 0.5, None if history.pulls else round(0.2 * force_kips, 1)
    for strand in range(1, len(job.slab.offsets_in) + 1):
        for end in job.slab.ends:
            more = {"id": f"pull {len(history.pulls)}", "together": together}
            more |= {"mark_kips": mark_kips} if is_marked else {}
            pull = Pull(at_s, strand, end, force_kips, None, pick(rng, None, None, 0.4), **more)
            state = assess(METHOD_VERSION, job, [], replace(history, pulls=(*history.pulls, pull)), at_s)
            for judged in state.strands[strand - 1].pulls[-1:] if rng.random() < 0.9 else ():
                drawn_in = judged.expected.pull_in * pick(rng, *[1] * 10, 0.8, 1.3)
                if is_marked:
                    more["from_mark_in"] = round(drawn_in - judged.expected.mark_offset_in, 2)
                pull = replace(pull, elongation_in=None if is_marked else round(drawn_in, 2), **more)
            history = replace(history, pulls=(*history.pulls, pull))
            case["pulls"].append([at_s, strand, end, force_kips, pull.elongation_in, pull.seating_in, more])


def write(path):
    rng = np.random.default_rng(METHOD_VERSION)
    cases = []
    while len(cases) < CASES:
        case = random_case(rng)
        state = assess(METHOD_VERSION, *inputs_of(case))
        if state.allowed.force_kips or rng.random() < 0.2:  # most made-up slabs are allowed nothing
            cases.append(case | {"answers": answers_of(state)})
    path.parent.mkdir(exist_ok=True)
    with path.open("xb") as file:
        file.write(gzip.compress(json.dumps(cases, separators=(",", ":")).encode(), mtime=0))


if __name__ == "__main__":
    write(METHODS / f"{METHOD_VERSION}.json.gz")
