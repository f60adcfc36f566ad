"""A positioner's own guard against a target outside the limits, whatever the harness asks of it."""

import math

import pytest

from drivers.faults import InstrumentFault
from harness.testing import scripted
from tests.support import positioner

LIMITS = {"min": 10, "max": 170}


@pytest.mark.parametrize("target_deg", [9.9, 170.1, math.nan])
def test_a_target_outside_the_limits_is_refused_before_anything_is_sent(target_deg):
    driver, script = scripted("positioner", positioner(theta=LIMITS))
    # Phi comes first and is within its limits. It must not start either.
    with pytest.raises(InstrumentFault, match=f"theta {target_deg} is outside its limits") as raised:
        driver.move({"phi": 90, "theta": target_deg})
    assert script.sent == []
    assert type(raised.value) is InstrumentFault  # and so it is not retried


@pytest.mark.parametrize("target_deg", [10, 170])
def test_a_target_on_a_limit_is_allowed(target_deg):
    driver, script = scripted("positioner", positioner(theta=LIMITS))
    moved = script.expect(
        lambda: driver.move({"theta": target_deg}),
        ("1A:CP?", "90.0 DEGREES"),
        f"1A:SK {target_deg}.0",
        ("1A:*OPC?", "1"),
        ("1A:ERR?", "0"),
        ("1A:CP?", f"{target_deg}.0 DEGREES"),
        ("1A:CP?", f"{target_deg}.0 DEGREES"),  # after settling
    )
    assert moved == {"theta": target_deg}
