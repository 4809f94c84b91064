"""WCAG 2.2, level AA: 4.5 to 1 for text, and 3 to 1 for lines and the edges of inputs."""

import re
from pathlib import Path

import pytest

TOKENS = (Path(__file__).parents[2] / "static" / "css" / "tokens.css").read_text()
TONES = ("go", "info", "warning", "alarm", "plain")
TEXT = [
    *((ink, ground) for ink in ("ink", "muted", "link") for ground in ("page", "surface", "sunken")),
    *((ink, f"{tone}-soft") for tone in TONES for ink in (f"{tone}-ink", "ink", "muted")),
    *((f"{tone}-ink", "surface") for tone in TONES),
    *((f"{tone}-on-solid", f"{tone}-solid") for tone in TONES),
    *((f"on-{ground}", ground) for ground in ("primary", "masthead", "brand")),
    ("brand", "masthead"),
]
LINES = [(line, "surface") for line in ("edge", "series-1", "series-2", "series-3", "series-4")]


def luminance(colour):
    channels = [byte / 255 for byte in bytes.fromhex(colour)]
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


@pytest.mark.parametrize("css", [TOKENS.partition('[data-theme="night"]')[0], TOKENS], ids=["day", "night"])
def test_contrast(css):
    colours = dict(re.findall(r"--([\w-]+): #(\w{6});", css))
    for pairs, least in ((TEXT, 4.5), (LINES, 3)):
        for pair in pairs:
            dark, light = sorted(luminance(colours[name]) for name in pair)
            assert (light + 0.05) / (dark + 0.05) >= least, pair
