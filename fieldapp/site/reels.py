"""Strand reels and their mill certificates. A slab copies the figures of the reel that it names."""

from dataclasses import asdict, dataclass, field
from typing import Literal

from fieldapp.engineering.job import STRAND_AREAS_IN2, about
from fieldapp.site.catalogue import LONGEST_NAME, latest, save_named
from fieldapp.site.entries import words
from fieldapp.site.site import Site


@dataclass(frozen=True, kw_only=True)
class Reel:
    name: str = field(metadata=words("Name", LONGEST_NAME))
    strand: Literal["0.5", "0.6"] = field(metadata=about("Strand size"))
    heat: str = field(metadata=words("Heat number", 80))
    area_in2: float = field(metadata=about("Certified area", 0.14, 0.24))
    modulus_ksi: float = field(metadata=about("Certified modulus", 26000, 31000))

    def __post_init__(self) -> None:
        if abs(self.area_in2 / STRAND_AREAS_IN2[self.strand] - 1) > 0.1:
            raise ValueError(f"the certified area does not fit a {self.strand} in strand; check both")


def site_reels(site: Site) -> dict[str, Reel]:
    return {key: Reel(**entry.body) for key, entry in latest(site, "reel").items()}


def save_reel(
    site: Site, author: str, reel: Reel, reel_id: str | None = None, *, entry_id: str | None = None
) -> str:
    return save_named(site, author, "reel", asdict(reel), reel_id, entry_id)
