from fieldapp.site.site import Site
from firmware_bridge.reading import Reading
from tests.support.app import eventually, run, running, status


def test_the_live_demo_keeps_taking_readings_and_real_serving_refuses_its_folder(tmp_path):
    with running("demo", "--data", tmp_path, "--speed", 600) as app:
        first = status(tmp_path)
        eventually(lambda: status(tmp_path)["readings"] > first["readings"])
        app.terminate()
        assert app.wait(20) == 0
    assert first["simulated"]
    assert "holds a simulated day" in run("serve", "--data", tmp_path, "--port", 0).stderr


def test_the_demo_leaves_a_real_site_alone(tmp_path):
    with Site(tmp_path).store as store:
        store.readings.add([Reading("probe", 20.0, 1.8e9)])
    done = run("demo", "--data", tmp_path, "--build-only")
    assert done.returncode == 1
    assert "holds a real site" in done.stderr
    assert status(tmp_path)["readings"] == 1
    assert not status(tmp_path)["simulated"]
