"""A controller that fails as it is connected is sent stop, but only if it is of the right kind."""

import pytest

from harness.errors import BenchError
from tests.drivers.socket_chamber import SocketChamber
from tests.support import positioner


def commands_of_a_failed_run(lab, identity, cause):
    """Run against a controller whose axes both report an encoder fault, and return what it was sent."""

    def controller(command):
        return {"*IDN?": identity, "ERR?": 512, "*OPC?": 1}.get(command.rpartition(":")[2])

    with SocketChamber() as chamber:
        chamber.bench["positioner"] = positioner(resource=chamber.serve(controller), retries=0)
        with pytest.raises(BenchError, match=cause):
            lab.run(simulate=False, **chamber.bench)
        chamber.wait_until_closed()
    return set(chamber.commands)


def test_a_controller_that_reports_an_error_is_stopped(lab):
    assert {"1A:ST", "1B:ST"} <= commands_of_a_failed_run(lab, "ETS-Lindgren EMCenter", "encoder")


def test_another_kind_of_instrument_is_sent_nothing_more(lab):
    assert commands_of_a_failed_run(lab, "Acme,Oven,1,1", "does not identify") == {"*IDN?"}
