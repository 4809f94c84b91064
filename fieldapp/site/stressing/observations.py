"""Logging cracks and notes, which change no advice, and blankets and weather, which change the forecast."""

from fieldapp.engineering.job import Weather
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Blankets, Crack, Note
from fieldapp.site.site import Site
from fieldapp.store import Entry


def log_observation(
    site: Site,
    author: str,
    slab_id: str,
    seen: Crack | Note,
    *,
    happened_s: float | None = None,
    corrects: str | None = None,
    entry_id: str | None = None,
) -> Entry:
    record = site.slab(slab_id)
    happened_s = record.time_of_correction(corrects, happened_s)
    if isinstance(seen, Crack):
        record.check_after_batching(happened_s)
        if seen.place_ft > record.job.slab.length_ft + 0.2:  # a length shown in metres is rounded
            length = site.display().quantity(record.job.slab.length_ft, "ft")
            raise InputError.at("place_ft", f"the slab is {length} long; measure from end A")
        if seen.photo_sha256 and site.store.attachments.get(seen.photo_sha256) is None:
            raise InputError.at("photo", "that photo is not on this tablet; choose it again")
    kind = "crack" if isinstance(seen, Crack) else "note"
    return site.log(kind, slab_id, author, seen, happened_s=happened_s, corrects=corrects, entry_id=entry_id)


def log_blankets(
    site: Site,
    author: str,
    slab_id: str,
    on: bool,
    *,
    happened_s: float | None = None,
    entry_id: str | None = None,
) -> Entry:
    site.slab(slab_id).check_after_batching(happened_s)
    return site.log("blankets", slab_id, author, Blankets(on), happened_s=happened_s, entry_id=entry_id)


def log_weather(
    site: Site, author: str, slab_id: str, weather: Weather, *, entry_id: str | None = None
) -> Entry:
    """It takes the place of the slab's earlier low and high."""
    if weather.low_f is None:
        raise InputError.at("low_f", "give tonight's low")
    return site.log("weather", site.slab(slab_id).id, author, weather, entry_id=entry_id)
