"""`fieldapp rehearse` on the simulated nights, judged by a scorer that shares no code with the app."""

import os
import re
import subprocess
import sys
from pathlib import Path

from measure import Figure, report
from nights import shared

if __name__ == "__main__":
    command = [sys.executable, shared("tools/score_nights.py"), shared("data/nights")]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    printed = subprocess.check_output(command, text=True, env=os.environ | {"PATH": path})
    print(printed, end="")
    found = re.fullmatch(
        r"fieldapp: (\d+) of \d+ cracked, ([\d.]+) passes a night, (\d+) overloads", printed.splitlines()[-1]
    )
    assert found, "the scorer's last line has changed"
    cracked, passes, overloads = map(float, found.groups())
    report(
        Figure("Cracked", cracked, 3, "slabs"),
        Figure("Early passes", passes, 1.6, "a night"),
        Figure("Overloads", overloads, 0, "passes"),
    )
