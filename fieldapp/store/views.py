"""Readable views for other SQLite tools. The app never reads them; docs/api.md lists their columns."""

from sqlite_utils import Database


def _iso(milliseconds: str) -> str:
    return f"strftime('%Y-%m-%dT%H:%M:%fZ', {milliseconds} / 1000.0, 'unixepoch')"


def _at(path: str) -> str:
    # Not the ->> operator: SQLite before 3.38 could not open the file at all.
    return f"json_extract(body, '$.{path}')"


def _time_at(path: str) -> str:
    return _iso(f"round({_at(path)} * 1000)")


def _keys(*paths: str) -> str:
    """Each as a column named after its last part."""
    return ", ".join(f"{_at(path)} AS {path.rpartition('.')[2]}" for path in paths)


def _flags(*keys: str) -> str:
    """Each as 1 or 0, also in an entry from before that key."""
    return ", ".join(f"coalesce({_at(key)}, 0) AS {key}" for key in keys)


def _of_slab(columns: str, *kinds: str, added: str = "") -> str:
    """Columns that were `added` later come last, so that the others keep their places."""
    return f"""
        SELECT slab, happened_at, {columns}, status, author, entered_at, subject AS slab_id, entry_id
            {added and ", " + added}
        FROM entries WHERE kind IN ({", ".join(f"'{kind}'" for kind in kinds)})"""


def _readings(table: str, conflict: int) -> str:
    return f"""
        SELECT name AS channel, {_iso("time_ms")} AS read_at, temp_c, round(temp_c * 1.8 + 32, 3) AS temp_f,
            fault, {conflict} AS conflict, {_iso("arrived_ms")} AS arrived_at, tablet, time_ms
        FROM {table} JOIN channels ON channels.id = {table}.channel"""


_LATEST_SLABS = "SELECT max(position) FROM log WHERE kind = 'slab' GROUP BY subject"
_WITHDRAWN = "SELECT corrects FROM log WHERE kind = 'withdrawal' AND corrects IS NOT NULL"
_SENT_EARLIER = """SELECT 1 FROM log AS twin
    WHERE twin.id = log.id AND +twin.kind = log.kind AND +twin.subject = log.subject
    AND (twin.entered_ms, twin.tablet) < (log.entered_ms, log.tablet)"""
_STANDING = "SELECT subject FROM entries WHERE status = 'stands' AND kind"
_WITHDRAWN_SLABS = f"{_STANDING} = 'slab_withdrawal' EXCEPT {_STANDING} IN ('pull', 'transverse_pull')"
_PULL = f"""{_keys("strand")}, {_at("end")} AS strand_end,
    {_keys("force_kips", "advice.allowed_kips", "gauge_psi", "elongation_in")},
    {_at("expected.pull_in")} AS expected_in, {_keys("seating_in", "verdict", "flags")},
    (SELECT json_extract(log.body, '$.name') FROM log
        WHERE log.id = json_extract(entries.body, '$.calibration')) AS jack,
    {_keys("advice.stage", "advice.tensile_psi", "advice.compressive_psi", "note")},
    status = 'stands'
        AND ({_at("repeats")} IS NULL OR {_at("repeats")} IN ({_WITHDRAWN})) AS counts"""
_MARK = f"{_keys('mark_kips', 'from_mark_in')}, {_flags('gauge_confirmed', 'together')}"
_ACROSS = _flags("is_transverse")

VIEWS = {
    "entries": f"""
        SELECT position, kind, slab, {_iso("happened_ms")} AS happened_at, author,
            CASE WHEN EXISTS ({_SENT_EARLIER}) THEN 'sent twice'
                WHEN id IN ({_WITHDRAWN}) THEN 'withdrawn'
                WHEN id IN (SELECT corrects FROM log WHERE corrects IS NOT NULL) THEN 'corrected'
                ELSE 'stands' END AS status,
            body, {_iso("entered_ms")} AS entered_at, subject, id AS entry_id, corrects, tablet, seq
        FROM log LEFT JOIN (
            SELECT subject AS slab_id, {_at("slab.name")} AS slab FROM log WHERE position IN ({_LATEST_SLABS})
        ) ON slab_id = subject""",
    "slabs": f"""
        SELECT slab, {_time_at("pour.batched_s")} AS batched_at, {_at("mix.name")} AS mix,
            {_keys("slab.length_ft", "slab.width_ft", "slab.thickness_in", "slab.strand_spacing_in")},
            {_at("slab.strand")} AS strand_size_in, {_keys("slab.stressing", "slab.reel", "pour.time_zone")},
            EXISTS (SELECT 1 FROM meta WHERE key = 'demo')
                OR subject IN (
                    SELECT slab_id FROM probes WHERE status = 'stands' AND instr(channel, 'simulated')
                ) AS simulated,
            subject AS slab_id, {_keys("pour.lot", "pour.station_ft")}
        FROM entries WHERE position IN ({_LATEST_SLABS}) AND subject NOT IN ({_WITHDRAWN_SLABS})""",
    "pulls": _of_slab(_PULL, "pull", added=_MARK),
    "transverse_pulls": _of_slab(_PULL, "transverse_pull", added=_MARK),
    "passes": _of_slab(_keys("stage", "number", "force_kips", "allowed_kips"), "pass", added=_ACROSS),
    "breaks": _of_slab(
        f"""{_at("kind")} AS test, (SELECT avg(value) FROM json_each(body, '$.cylinders_psi')) AS mean_psi,
            {_keys("cylinders_psi")}""",
        "break",
    ),
    "cracks": _of_slab(_keys("place_ft", "width_in", "note", "photo_sha256"), "crack"),
    "findings": _of_slab(
        f"{_keys('what', 'strand')}, {_at('end')} AS strand_end, {_keys('force_kips', 'note')}",
        "finding",
        added=_ACROSS,
    ),
    "decisions": _of_slab(
        f"kind, {_keys('strand', 'about', 'outcome', 'reason', 'note')}",
        *("hold", "release", "waiver", "acceptance", "ruling", "sign_off"),
        *("anchorage_acceptance", "strength_acceptance", "transverse_acceptance", "friction"),
        added=f"{_keys('engineer')}, {_ACROSS}",
    ),
    "probes": _of_slab(
        f"""{_keys("probe", "role", "channel")}, {_time_at("from_s")} AS from_at,
            {_time_at("until_s")} AS until_at, {_keys("tablet")}""",
        "assignment",
    ),
    "jack_calibrations": f"""
        SELECT {_at("name")} AS jack, {_keys("gauge")}, {_time_at("calibrated_s")} AS calibrated_at,
            {_keys("points_psi_kips")}, author, entered_at, subject AS jack_id, entry_id
        FROM entries WHERE kind = 'jack'""",
    "channel_readings": f"{_readings('readings', 0)} UNION ALL {_readings('reading_conflicts', 1)}",
    "slab_readings": f"""
        SELECT slab, {_keys("probe", "role")}, read_at, temp_c, temp_f, fault, conflict, arrived_at, channel,
            subject AS slab_id
        FROM entries CROSS JOIN channel_readings AS reading
        WHERE kind = 'assignment' AND status = 'stands'
            AND channel = {_at("channel")} AND reading.tablet = {_at("tablet")}
            AND time_ms >= round({_at("from_s")} * 1000)
            AND time_ms < coalesce(round({_at("until_s")} * 1000), 1e18)""",
}


def install(db: Database) -> None:
    """Replaces the views with this release's. It follows every migration."""
    for name, select in VIEWS.items():
        db.execute(f"DROP VIEW IF EXISTS {name}")
        db.execute(f"CREATE VIEW {name} AS {select}")
