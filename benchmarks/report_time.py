"""`fieldapp report` on 60 simulated slabs with 3,000 pulls and a million readings."""

import tempfile
import time
from pathlib import Path

from busy_site import finished_site
from measure import Figure, report, run_fieldapp
from pypdf import PdfReader

with tempfile.TemporaryDirectory() as folder:
    finished_site(Path(folder))
    figures = []
    for name, file in (("The stressing record", "record.pdf"), ("The workbook", "record.xlsx")):
        start_s = time.perf_counter()
        run_fieldapp("report", "--data", folder, "--out", str(Path(folder, file)))
        figures.append(Figure(f"{name} for 3,000 pulls", time.perf_counter() - start_s, 10, "s"))
    summary = PdfReader(Path(folder, "record.pdf")).pages[0].extract_text()
assert "60 slabs" in summary and "3,000 pulls" in summary
report(*figures)
