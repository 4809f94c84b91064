"""Ordinary paving concrete: Series III of the 1985 report (Table 5.1)."""

from fieldapp.engineering.job import Mix

SERIES_III = Mix(
    name="Series III (example)",
    splitting_psi=((516, 19), (661, 53), (840, 82), (1073, 192), (1612, 288)),
    compressive_psi=((445, 157), (624, 330), (805, 663), (1041, 1333), (1642, 2587)),
)
