from contextlib import closing

from click.testing import CliRunner

from fieldapp.cli import main
from fieldapp.site.admin.accounts import check_pin, start_site
from fieldapp.site.record.bodies import Settings
from fieldapp.site.site import Site


def test_a_forgotten_pin_is_replaced_and_logged(tmp_path):
    def run(name, typed=""):
        return CliRunner().invoke(main, ["pin", "--data", str(tmp_path), name], input=typed)

    with closing(Site(tmp_path)) as site:
        engineer = start_site(site, Settings(), "Site engineer", "2468")
        assert "Choose one of: Site engineer" in run("Nobody").output
        assert "4 to 12 digits" in run("Site engineer", "12\n12\n").output
        assert run("site engineer", "97531\n97531\n").exit_code == 0
        assert check_pin(site, engineer.id, "97531") == engineer
        last = site.store.log.entries()[-1]
        assert (last.kind, last.subject, last.author) == ("pin", engineer.id, "fieldapp")
