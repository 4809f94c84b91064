"""Forecasts for 6 h ahead on the simulated nights, with and without their weather."""

from dataclasses import replace

from measure import Figure, report
from nights import score, simulated_nights

from fieldapp.engineering.job import Weather

if __name__ == "__main__":
    nights = list(simulated_nights())
    result = score(nights)
    print(f"Simulated nights: {result}")
    blind = score((replace(job, weather=Weather()), probes[:1]) for job, probes in nights)
    print(f"With no air probe, low or high: {blind}")
    report(
        Figure("Mean absolute error", result.forecast_f, 3, "°F"),
        Figure("The band held", result.held_percent, 80, "%", at_least=True),
        Figure("The band held", result.held_percent, 97, "%"),
    )
