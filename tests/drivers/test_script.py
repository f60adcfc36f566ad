"""A transcript fails whenever the driver leaves it."""

import pytest

from harness.testing import scripted
from tests.support import instrument


@pytest.mark.parametrize(
    ("steps", "complaint"),
    [(["B"], "expected 'B'"), ([], "expected nothing"), (["A", "B"], r"never sent \['B'\]")],
)
def test_a_wrong_an_extra_or_a_missing_command_fails(steps, complaint):
    driver, script = scripted("receiver", instrument("rs-nrp"))
    with pytest.raises(AssertionError, match=complaint):
        script.expect(lambda: driver.link.write("A"), *steps)
