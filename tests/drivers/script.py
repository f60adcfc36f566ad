"""A stand-in for an instrument, which checks a driver's commands against an exact script."""

from types import SimpleNamespace

import pytest

from drivers.context import Context
from drivers.registry import find_driver
from harness.config.units import read_value
from harness.simulation.clock import VirtualClock

NO_ERROR = ("SYST:ERR?", '+0,"No error"')


class Script:
    """Serves as a driver's ports. A step is a command, or a tuple of a command and its replies."""

    def __init__(self):
        self.steps = []
        self.replies = []
        self.sent = []
        self.session_object = SimpleNamespace(
            write_raw=self._write, visalib=SimpleNamespace(read=self._read), session=1
        )

    def expect(self, action, *steps):
        """Call `action` and return its result. It must send exactly these steps, in this order."""
        self.steps = list(steps)
        result = action()
        assert not self.steps
        return result

    def session(self, *_):
        return self.session_object

    def release(self, *_):
        pass

    def _write(self, data):
        self.sent.append(data)
        if not self.steps:
            pytest.fail(f"sent {data!r}, expected nothing")
        step = self.steps.pop(0)
        if isinstance(step, str):
            step = (step,)
        command, *replies = step
        if data.decode().rstrip("\r\n") != command:
            pytest.fail(f"sent {data!r}, expected {command!r}")
        self.replies += replies

    def _read(self, session, count):
        if not self.replies:
            raise TimeoutError
        return self.replies.pop(0).encode() + b"\n", 0


def scripted(role, section):
    """Make the driver that a bench file's section names, and the script that it talks to."""
    script = Script()
    driver_class = find_driver(role, section["driver"])
    settings = driver_class.settings_type.model_validate(section, context=read_value)
    context = Context(ports=script, clock=VirtualClock(), ask=None, note=lambda text: None)
    return driver_class(role, settings, context), script
