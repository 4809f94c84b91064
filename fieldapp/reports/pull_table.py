"""The heart of the stressing record: each pull, with the advice stored with it."""

from reportlab.platypus import Flowable

from fieldapp.reports.pdf_page import heading, table, text
from fieldapp.reports.rows import VERDICTS, PullRow, maturity_unit
from fieldapp.site.record.bodies import FLAG_WORDS
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.units import Display

NONE = "–"
LATE_AFTER_S = 1800


def pull_tables(record: SlabRecord, pulls: list[PullRow], display: Display) -> list[Flowable]:
    if not pulls:
        return [*heading("Pulls", 14), text("No pull was logged.")]
    calibrations = {row.calibration.id: row.calibration.body for row in pulls if row.calibration}
    keys = {key: f"J{number}" for number, key in enumerate(calibrations, start=1)}
    story = heading("Pulls", 110)
    if calibrations:
        jacks = [
            [keys[key], jack["name"], jack["gauge"], f"{display.moment(jack['calibrated_s']):%Y-%m-%d}"]
            for key, jack in calibrations.items()
        ]
        columns = [("Key", 30), ("Jack", 300), ("Gauge", 300), ("Calibrated", 90)]
        story = [*heading("Jacks and gauges"), table(columns, jacks), *story]
    limits, unit = record.job.limits, maturity_unit(record.job.mix)
    story.append(
        text(
            "Maturity, strength and allowed force are those stored with each pull. Elongation is that of "
            f"the one pull, before seating; its tolerance is {limits.elongation_percent:g}%, and at least "
            f"{display.quantity(limits.elongation_floor_in, 'in')}. "
            + "Deviation is for both ends together. " * (len(record.job.slab.ends) > 1)
            + "From the second pass on, it is for the strand's total. " * (record.method > 1)
            + "A stage in brackets means that no pass was released. "
            * any(not row.pass_name for row in pulls)
            + "Bold rows are flagged, shaded rows do not count, and * marks a note below."
        )
    )
    notes = {row.number: words for row in pulls if (words := _notes(row, display))}
    psi, kips, inch = (display.label(each) for each in ("psi", "kips", "in"))
    columns = [
        *(("No.", 28), ("Pass", 38), ("Strand, end", 35), ("Time", 66)),
        *((f"Maturity\n{display.label(unit)}", 39), (f"Split.\n{psi}", 30), (f"Comp.\n{psi}", 33)),
        *((f"Allowed\n{kips}", 37), (f"Applied\n{kips}", 36), ("Gauge", 50), ("Jack", 28)),
        *((f"Expected elong. {inch}", 46), (f"Measured elong. {inch}", 46), ("Dev.\n%", 37)),
        *((f"Seating\n{inch}", 37), ("Result", 65), ("By", 69)),
    ]
    rows = [_cells(row, keys, unit, display, row.number in notes) for row in pulls]
    story.append(
        table(
            columns,
            rows,
            numbers=(4, 5, 6, 7, 8, 9, 11, 12, 13, 14),
            bold=[at for at, row in enumerate(pulls) if row.counts and row.entry.body["flags"]],
            shaded=[at for at, row in enumerate(pulls) if not row.counts],
            ruled=[at for at in range(1, len(pulls)) if pulls[at].pass_name != pulls[at - 1].pass_name],
        )
    )
    if notes:
        rows = [[str(number), words] for number, words in notes.items()]
        story += [*heading("Notes on the pulls", 30), table([("No.", 28), ("Note", 692)], rows)]
    return story


def _cells(row: PullRow, keys: dict[str, str], unit: str, display: Display, has_note: bool) -> list[str]:
    body, advice, deviation = row.entry.body, row.entry.body["advice"], row.deviation_percent
    places = 2 if display.system == "us" else 0
    expected, measured, seating = (
        NONE if each is None else f"{display.value(each, 'in'):.{places}f}"
        for each in (body["expected"]["pull_in"], body["elongation_in"], body["seating_in"])
    )
    return [
        f"{row.number}{'*' * has_note}",
        row.pass_name or f"({advice['stage']})",
        f"{body['strand']} {body['end']}",
        f"{display.moment(row.entry.happened_s):%b %d %H:%M}",
        display.number(advice["maturity"], unit),
        *(display.number(advice[key], "psi") for key in ("tensile_psi", "compressive_psi")),
        display.number(advice["allowed_kips"], "kips"),
        display.number(body["force_kips"], "kips"),
        f"{round(row.gauge[0], 1):g} {row.gauge[1]}" if row.gauge else NONE,
        keys.get(body["calibration"], NONE),
        expected,
        measured,
        NONE if deviation is None else f"{round(deviation, 1) + 0.0:+.1f}",
        seating,
        VERDICTS[body["verdict"]] if row.counts else "Not counted",
        row.entry.author,
    ]


def _notes(row: PullRow, display: Display) -> str:
    entry, body = row.entry, row.entry.body
    parts = [row.status] if row.status else []
    parts += [FLAG_WORDS.get(flag, flag) for flag in body["flags"]]
    if body["advice"]["stale"]:
        parts.append("Readings had stopped")
    if entry.entered_s - entry.happened_s > LATE_AFTER_S:
        parts.append(f"Entered {display.clock(entry.entered_s)}")
    if row.withdrawal:
        parts.append(f"{row.withdrawal.author} withdrew it: “{row.withdrawal.body['reason']}”")
    if body["note"]:
        parts.append(f"Note: “{body['note']}”")
    return " ".join(f"{part}." for part in parts)
