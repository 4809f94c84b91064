"""What the what-if starts from on a site with no slab yet."""

from fieldapp.engineering.job import Job, Mix, Pour, Slab, Weather

# The 1985 report's worked example, in its Series III concrete (Table 5.1). The weather is invented.
EXAMPLE = Job(
    slab=Slab(
        name="Example slab",
        length_ft=440,
        width_ft=24,
        thickness_in=6,
        strand_spacing_in=16,
        strand="0.6",
        plate_area_in2=16.19,
        anchor_bars=True,
        stressing="both_ends",
    ),
    mix=Mix(
        name="Series III (example)",
        splitting_psi=((516, 19), (661, 53), (840, 82), (1073, 192), (1612, 288)),
        compressive_psi=((445, 157), (624, 330), (805, 663), (1041, 1333), (1642, 2587)),
    ),
    pour=Pour(batched_s=0),
    weather=Weather(low_f=62, high_f=84),
)
