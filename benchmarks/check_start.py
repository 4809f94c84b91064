"""`fieldapp check` on the report's worked example, from the start of its process to its exit."""

from measure import Figure, median_seconds, report, run_fieldapp

EXAMPLE = "--length-ft 440 --thickness-in 6 --spacing-in 16 --tensile-psi 100 --drop-f 10"


def check() -> None:
    assert "19.9 kips" in run_fieldapp("check", *EXAMPLE.split())


if __name__ == "__main__":
    (taken_s,) = median_seconds(check, rounds=11)
    report(Figure("fieldapp check, start to answer", taken_s, 0.4, "s"))
