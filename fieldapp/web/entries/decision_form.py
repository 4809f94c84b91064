"""The forms for a hold, for the engineer's decisions, and for the last truck's batching time."""

from dataclasses import dataclass, field
from typing import NamedTuple

from fieldapp.engineering.job import field_range
from fieldapp.site.record.bodies import Decision
from fieldapp.site.stressing.decisions import Phoned
from fieldapp.units import Display
from fieldapp.web.entries.forms import Typed
from fieldapp.web.shared.forms import Field, Form


class Page(NamedTuple):
    endpoint: str
    title: str
    about: str
    caution: str = ""


PAGES = {
    "hold": Page("hold", "Hold a strand or the slab", "Stops stressing until the engineer lifts the hold."),
    "release": Page("lift", "Lift a hold", "Only the holds that you tick are lifted."),
    "waiver": Page(
        "waiver",
        "Waive the break",
        "Allows a small first pass without a confirming break, from 5 h after the last batching.",
        "A waiver does not protect against a bad batch",
    ),
    "acceptance": Page(
        "acceptance",
        "Accept the slab",
        "For a slab below the range that the formula was tested on. A change to its build ends this.",
        "This goes beyond the tests",
    ),
    "anchorage_acceptance": Page(
        "anchorage",
        "Accept the anchorage",
        "Its bars carry the design force, so final stressing may exceed the concrete's cracking load.",
        "The concrete alone is expected to crack at the design force",
    ),
    "transverse_acceptance": Page(
        "transverse",
        "Accept the transverse anchors",
        "For transverse anchors outside the range that the formula was tested on. "
        "A change to them or to the slab's build ends this.",
        "This goes beyond the tests",
    ),
    "strength_acceptance": Page(
        "strength",
        "Accept the final strength",
        "This mix has no compressive curve, so final stressing rests on two sets of cylinders.",
        "Cylinders that cured warmer than the slab are stronger than it",
    ),
    "friction": Page(
        "friction",
        "Reset the friction",
        "Fits the wobble friction to the strands measured so far. It raises no force, and lifts no hold.",
        "A gauge that reads wrong looks just like wrong friction",
    ),
}


@dataclass(frozen=True)
class LastTruck:
    last_batched_s: float = field(metadata=field_range("When the last truck was batched"))


def decision_form(display: Display, typed: Typed, engineers: list[str] | None = None) -> Form[Decision]:
    """With `engineers`, it also asks which of them gave the decision by phone, and when."""
    form = Form(Decision, display, typed, omit=("strand",))
    if engineers is not None:
        names = {name: name for name in engineers}
        form.add(Field("engineer", "Engineer who decided", "choice", required=True, choices=names))
        form.add(
            Field("phoned_s", "When they decided", "time", hint="By the site's clock. Empty means just now.")
        )
        form.fields["reason"].label = "Their reason"
        if typed is None and len(engineers) == 1:
            form.values["engineer"] = engineers[0]
    return form


def read_phoned(form: Form[Decision], now_s: float) -> Phoned | None:
    return (
        Phoned(form.read("engineer"), form.read("phoned_s") or now_s) if "engineer" in form.fields else None
    )


def last_truck_form(display: Display, typed: Typed, last_batched_s: float | None) -> Form[LastTruck]:
    form = Form(LastTruck, display, typed, initial={"last_batched_s": last_batched_s})
    form.fields["last_batched_s"].hint = "From its ticket. Never give a planned time."
    return form
