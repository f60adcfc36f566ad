"""Each simple mistake in an outside driver gets a message with the driver, the file and the remedy."""

import pytest

DRY_RUN = ("run", "plan.yaml", "--bench", "bench.yaml", "--simulate", "--no-html")
PROJECT = "pyproject.toml"
MODULE = "acme_table.py"
PROFILE = "acme_table.yaml"

# Each case is the file that is changed, its old and new text, and what the message must say.
REFUSED_AT_ONCE = {
    "group": (PROJECT, "ota_harness.drivers", "ota-harness.driver", '"ota_harness.drivers"]'),
    "module": (PROJECT, '"acme_table:', '"acme_tabel:', "that the package includes that module"),
    "class": (PROJECT, ":AcmeTable", ":Table", '"module:Class"'),
    "no class": (PROJECT, ":AcmeTable", "", "names no class"),
    "import": (MODULE, "from pathlib", "from pathlibb", "acme_table.py, line 1"),
    "syntax": (MODULE, "DEGREE = 100", "DEGREE = = 100", "acme_table.py, line 5"),
    "base class": (MODULE, "(Positioner[AcmeTableSettings])", "", "a subclass of drivers.Positioner"),
    "method": (MODULE, "def halt", "def stop", "Write halt(self, axis)"),
    "signature": (MODULE, ", from_deg: float", "", "Change it to seek(self, axis, target_deg, from_deg)"),
    "settings": (MODULE, "= AcmeTableSettings", "= dict", "Set it to drivers.PositionerSettings"),
    "identity": (MODULE, '"ACME,TT"', '"*ACME"', "use re.escape"),
    "address form": (MODULE, '("[A-C]", "A, B or C")', '"[A-C]"', "a regular expression and its description"),
    "no profile": (MODULE, "profile =", "profil =", "add the line profile = Path("),
    "YAML": (PROFILE, '"POS? {ch_id}"', '"POS? {ch_id}', "put each command in quotes"),
    "no devices": (PROFILE, "devices:", "device:", "exactly one device"),
    "no command": (PROFILE, '{q: "*IDN?"', '{query: "*IDN?"', "dialogues.0.q: field required"),
    "specs": (PROFILE, "target: {", "target: {specs: {type: float}, ", "needs a default"),
    "action": (PROFILE, "action: stop", "action: halt", "Choose from clear_errors, stop"),
    "property": (PROFILE, "position:", "postion:", "no property 'position' with a getter. Rename 'postion'"),
    "no address": (PROFILE, "POS? {ch_id}", "POS? A", "Put {ch_id} where"),
    "address": (PROFILE, "[A, B, C]", "[A, C]", "set phi.axis to one of A, C"),
}
MET_IN_A_RUN = {
    "text for a number": ("/ STEPS_PER_DEGREE", "or '0'", "returned '0'. Return a number of degrees"),
    "no return": ("return self.link.number", "self.link.number", "returned None. Return a number of degrees"),
    "text for a flag": (' == "RUN"', "", "Return True or False"),
    "address": ("POS? {self.address(axis)}", "POS? {dict(az=1)[axis]}", "Correct AcmeTable.read_angle in"),
}


def dry_run_message(lab, acme, status):
    acme.install()
    message = " ".join(lab.cli(*DRY_RUN, status=status).stderr.split())
    assert "Traceback" not in message
    return message


@pytest.mark.parametrize(("file", "old", "new", "remedy"), REFUSED_AT_ONCE.values(), ids=REFUSED_AT_ONCE)
def test_a_mistake_is_refused_before_the_run(lab, acme, file, old, new, remedy):
    acme.change(file, old, new)
    message = dry_run_message(lab, acme, status=2)
    assert "'acme-table'" in message
    assert file in message
    assert remedy in message


def test_settings_that_are_named_only_in_brackets(lab, acme):
    acme.change("acme_meter.py", "settings_type = AcmeSettings", "")
    message = dry_run_message(lab, acme, status=2)
    assert "acme_meter.py does not use its settings. Add the line settings_type = AcmeSettings" in message


def test_a_profile_that_was_not_installed(lab, acme):
    del acme.files[PROFILE]
    assert f"{PROFILE}: it cannot be read" in dry_run_message(lab, acme, status=2)


@pytest.mark.parametrize(("old", "new", "remedy"), MET_IN_A_RUN.values(), ids=MET_IN_A_RUN)
def test_a_mistake_in_a_method_stops_the_run(lab, acme, old, new, remedy):
    acme.change(MODULE, old, new)
    message = dry_run_message(lab, acme, status=4)
    assert "AcmeTable" in message
    assert MODULE in message
    assert remedy in message


def test_dbm_is_not_taken_for_milliwatts(lab, acme):
    acme.change(
        "acme_meter.py", 'self.to_mw(self.link.query("POWER?"), "dBm")', 'float(self.link.query("POWER?"))'
    )
    assert "Return a number of mW" in dry_run_message(lab, acme, status=4)


def test_a_command_that_the_profile_lacks_is_named(lab, acme):
    acme.change(MODULE, "POS? {self.address(axis)}", "POS? {axis}")
    message = dry_run_message(lab, acme, status=3)
    assert f"{PROFILE}, the profile of 'acme-table', does not accept the command 'POS? theta'" in message
    assert "the addresses A, B" in message


def test_a_reply_that_cannot_be_formatted_is_named(lab, acme):
    acme.change(PROFILE, "{:.0f}", "{:d}")
    assert f"{PROFILE}, the profile of 'acme-table', cannot answer 'POS? A'" in dry_run_message(lab, acme, 3)


def test_a_meter_that_is_never_tuned_gets_a_warning(lab, acme):
    acme.change("acme.yaml", "frequency:", "freq:")
    assert "no property 'frequency' with a setter. Rename 'freq'" in dry_run_message(lab, acme, status=0)


def test_an_entry_point_may_have_an_underscore(lab, acme):
    acme.change(PROJECT, "acme-table =", "acme_table =")
    acme.install()
    lab.cli("check", "plan.yaml", "--bench", "bench.yaml")
