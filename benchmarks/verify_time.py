"""`fieldapp verify` on 60 simulated slabs with 3,000 pulls and a million readings."""

import json
import tempfile
import time
from pathlib import Path

from busy_site import finished_site
from measure import Figure, report, run_fieldapp

with tempfile.TemporaryDirectory() as folder:
    finished_site(Path(folder))
    start_s = time.perf_counter()
    found = json.loads(run_fieldapp("verify", "--data", folder, "--json"))
    taken_s = time.perf_counter() - start_s
assert (found["whole"], found["pulls"]) == (True, 3000)
report(Figure("Verifying 3,000 pulls", taken_s, 30, "s"))
