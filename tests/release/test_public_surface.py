"""A program written against a release keeps working in every later one.

`released/` lists all that has been released, and never loses a line. `unreleased/` lists what has been
added since, so that nothing becomes public by accident. A release moves those lines to `released/`.
"""

from pathlib import Path

import pytest

from tests.release import surface

HERE = Path(__file__).parent
PARTS = {
    "python": lambda lab: surface.python_names(),
    "commands": lambda lab: surface.commands(),
    "yaml": lambda lab: surface.yaml_keys(),
    "json": surface.json_fields,
}


def listed(folder, part):
    path = HERE / folder / f"{part}.txt"
    return set(path.read_text(encoding="utf-8").splitlines()) if path.exists() else set()


@pytest.mark.parametrize("part", PARTS)
def test_the_public_surface_is_exactly_what_is_listed(lab, part):
    found = set(PARTS[part](lab))
    released, unreleased = listed("released", part), listed("unreleased", part)
    no_longer_required = {f"{line} required" for line in found}
    assert sorted(released - found - no_longer_required) == [], "released, and now missing or changed"
    assert sorted(found - released - unreleased) == [], "new: make it private, or list it in unreleased/"
    assert sorted(unreleased - found) == [], "listed in unreleased/, and missing"


@pytest.mark.parametrize("part", ["python", "commands"])
def test_nothing_released_has_gained_a_requirement(part):
    released = listed("released", part)
    for line in listed("unreleased", part):
        if line.endswith(" required"):
            owner = line.split()[0]
            is_member = len(line.split()) == 2 and part == "python"  # a method to write, or a setting
            assert (owner.rpartition(".")[0] if is_member else owner) not in released, line


def test_the_pytest_options(pytestconfig):
    assert pytestconfig.getoption("--ota-real") is False
    assert pytestconfig.getoption("--ota-bench") is None
    assert pytestconfig.getoption("--ota-out") is None
    assert pytestconfig.getini("ota_bench") == []
