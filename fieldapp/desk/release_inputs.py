"""What the release check asks for."""

from dataclasses import dataclass, field
from typing import Literal

from fieldapp.desk.worksheet import grouped


@dataclass(frozen=True, kw_only=True)
class Release:
    strands: int | None = field(default=None, metadata=grouped("Strand", "Number of strands", 1, 200))
    strand_force_kips: float | None = field(
        default=None, metadata=grouped("Strand", "Force in one strand before release", 1, 80)
    )
    strand_area_in2: float | None = field(
        default=None, metadata=grouped("Strand", "Area of one strand", 0.03, 0.3)
    )
    strand_modulus_ksi: float = field(
        default=28500, metadata=grouped("Strand", "Strand modulus", 26000, 31000)
    )
    length_in: float | None = field(
        default=None, metadata=grouped("Elongation", "Length between anchors", 60, 12000)
    )
    frame_deflection_in: float = field(
        default=0, metadata=grouped("Elongation", "Deflection of the reaction frame", 0, 5)
    )
    travel_in: float | None = field(
        default=None, metadata=grouped("Elongation", "Measured travel at the live end", 0.1, 120)
    )
    area_in2: float | None = field(default=None, metadata=grouped("Girder", "Gross area", 10, 10000))
    inertia_in4: float | None = field(default=None, metadata=grouped("Girder", "Moment of inertia", 10, 1e7))
    eccentricity_in: float | None = field(
        default=None, metadata=grouped("Girder", "Net eccentricity, below the centroid", -70, 70)
    )
    top_in: float | None = field(default=None, metadata=grouped("Girder", "Centroid to the top", 1, 100))
    bottom_in: float | None = field(
        default=None, metadata=grouped("Girder", "Centroid to the bottom", 1, 100)
    )
    span_ft: float | None = field(default=None, metadata=grouped("Girder", "Girder length", 5, 300))
    transfer_in: float | None = field(default=None, metadata=grouped("Girder", "Transfer length", 10, 120))
    unit_weight_pcf: float = field(default=150, metadata=grouped("Girder", "Unit weight", 80, 180))
    force_kips: float | None = field(
        default=None, metadata=grouped("Girder", "Total force after release, if known", 1, 10000)
    )
    fci_psi: float | None = field(
        default=None, metadata=grouped("Limits", "Strength at transfer", 500, 20000)
    )
    compression_ratio: Literal["0.60", "0.65"] = field(
        default="0.60", metadata=grouped("Limits", "Compression limit: the code's 0.60 or the study's 0.65")
    )
    bonded_bars: bool = field(default=False, metadata=grouped("Limits", "Bonded bars carry the tension"))
    tension_area_in2: float | None = field(
        default=None, metadata=grouped("Limits", "Area of concrete in tension", 1, 10000)
    )

    def __post_init__(self) -> None:
        strand = self.strand_area_in2 and (
            self.strand_force_kips or (self.strands and self.travel_in and self.length_in)
        )
        if not strand and self.fci_psi is None:
            raise ValueError(
                "there is nothing to work out; give the strength at transfer, or a strand's force and area"
            )
        if self.travel_in is not None and self.travel_in <= self.frame_deflection_in:
            raise ValueError("the frame's deflection takes up all the measured travel; check both")
        eccentricity = self.eccentricity_in or 0
        if (self.bottom_in and eccentricity >= self.bottom_in) or (
            self.top_in and -eccentricity >= self.top_in
        ):
            raise ValueError("the strands lie outside the girder; check the eccentricity")
        # No section has more inertia than one with all its area at the two faces.
        most_in4 = (self.area_in2 or 0) * (self.top_in or 0) * (self.bottom_in or 0)
        if 0 < most_in4 < (self.inertia_in4 or 0):
            raise ValueError("no section of this area and depth has such a moment of inertia; check its unit")
        if self.span_ft and (self.transfer_in or 0) > self.span_ft * 6:
            raise ValueError("the transfer length is more than half the girder; check both")
        if self.area_in2 and (self.tension_area_in2 or 0) > self.area_in2:
            raise ValueError("the area in tension is larger than the gross area; check both")
