import shutil
import subprocess
import sys

from fieldapp.site.admin.doctor import holding
from fieldapp.site.site import Site
from tests.support.commands import JOB, answer, invoke


def test_a_damaged_site_is_restored_as_a_new_tablet(tmp_path):
    data, stick = tmp_path / "site", tmp_path / "stick"
    stick.mkdir()
    invoke("add", JOB, "--by", "Inspector", "--data", data)
    assert invoke("backup", "--data", data, "--to", stick).exit_code == 0
    (backup,) = stick.glob("*.db")
    (head,) = answer("verify", "--data", data)["heads"].values()
    (data / "fieldapp.db").write_bytes(b"ruined" * 999)
    assert invoke("doctor", "--data", data, "--port", 0).exit_code == 1
    with holding(data, "http://127.0.0.1:8123/"):
        assert ":8123" in invoke("restore", "--data", data, backup).stderr
    assert invoke("restore", "--data", data, backup).exit_code == 0
    assert next(data.glob("set-aside-*/fieldapp.db")).read_bytes() == b"ruined" * 999
    assert answer("verify", "--data", data, "--head", head)["whole"]
    assert invoke("doctor", "--data", data, "--port", 0).exit_code == 0
    with Site(data).store as store:
        assert store.tablet_id[:8] not in backup.name
    shutil.rmtree(stick)
    stick.mkdir()  # as an empty mount point
    assert "Plug the stick in" in invoke("backup", "--data", data).stderr
    assert list(stick.iterdir()) == []


def test_a_second_copy_names_the_first_and_sigterm_stops_cleanly(tmp_path):
    command = [
        sys.executable,
        "-um",
        "fieldapp",
        "serve",
        "--data",
        tmp_path,
        "--port",
        "0",
        "--mqtt-port",
        "0",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as first:
        try:
            address = next(line for line in first.stdout if line.startswith("Open ")).split()[1]
            assert address in subprocess.run(command, capture_output=True, text=True, timeout=60).stderr
            port = address.rstrip("/").rpartition(":")[2]
            assert "app holds" in invoke("doctor", "--data", tmp_path, "--port", port).stdout
        finally:
            first.terminate()
        assert first.wait(60) == 0
