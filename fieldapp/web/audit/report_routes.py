"""Reports to download: for the whole site, for one slab or for one mix."""

from flask import Blueprint, Response, render_template, request
from werkzeug.utils import secure_filename

from fieldapp.reports.build import report_pieces
from fieldapp.reports.snapshot import Snapshot, sign_off_words
from fieldapp.site.errors import NotFoundError
from fieldapp.site.setup.materials import site_mixes
from fieldapp.web.shared.access import allow
from fieldapp.web.shared.context import current_site

blueprint = Blueprint("reports", __name__, url_prefix="/reports")

# The end of each kind's file name, and its media type.
FILES = {
    "pdf": ("stressing-record.pdf", "application/pdf"),
    "xlsx": ("record.xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "pulls": ("pulls.csv", "text/csv"),
    "transverse": ("transverse-pulls.csv", "text/csv"),
    "readings": ("readings.csv", "text/csv"),
    "mix": ("calibration.pdf", "application/pdf"),
}


@blueprint.get("/")
@allow("inspector")
def index() -> str:
    site = current_site()
    slabs = sorted(site.slabs(), key=lambda record: -record.job.pour.batched_s)
    return render_template(
        "audit/reports/index.html", slabs=slabs, mixes=site_mixes(site), sign_off_words=sign_off_words
    )


@blueprint.get("/download")
@allow("inspector")
def download() -> Response:
    site, kind, mix_id = current_site(), request.args.get("kind", ""), request.args.get("mix_id", "")
    if kind not in FILES:
        raise NotFoundError("There is no such report. Choose one from the list.")
    slab_ids = [each for each in request.args.getlist("slab_id") if each]
    snapshot = Snapshot(site, slab_ids)
    ending, media_type = FILES[kind]
    response = Response(report_pieces(snapshot, kind, mix_id), mimetype=media_type)
    subject = snapshot.slabs[0].name if len(slab_ids) == 1 else snapshot.settings.name
    if kind == "mix":
        subject = site_mixes(site)[mix_id].name
    name = f"{secure_filename(subject)[:80] or 'fieldapp'}-{ending}"
    response.headers.set("Content-Disposition", "attachment", filename=name)
    return response
