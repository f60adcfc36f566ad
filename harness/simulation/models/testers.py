"""Models of radio testers, together with the device's side of the call."""

import math

from harness.simulation.chamber import Emission
from harness.simulation.models.base import KEYS_DEVICE, Model, is_on, last_argument
from harness.sphere.directions import decibels

# The device's behaviour. Each is a judgement.
_ATTACH_TIME_S = 1.0
_UNCOMMANDED_POWER_DB = -10.0  # from full power, until it is told to use full power
_LOW_POWER_ADVANTAGE_DB = 1  # at low power its own transmitter disturbs its receiver less
_NACK_SHARE = 0.75  # of the block errors
_DTX_SHARE = 0.25  # the rest: blocks that it did not answer

# The tester's state when it is switched on.
_POWER_ON_RESOURCE_BLOCKS = 50
_POWER_ON_LEVEL_DBM = -60.0
_POWER_ON_SUBFRAMES = 1000

_SUBCARRIERS_PER_RESOURCE_BLOCK = 12
_LEVEL_ROUNDING_DB = 0.02  # a level is sent to 0.01 dB, so it may exceed the maximum by a rounding error
_READY_SHARE = 0.999  # of a measurement's time, so that a poll after exactly that time finds it ready

# Values of Rohde & Schwarz's reliability indicator.
_RELIABLE = 0
_NO_CALL = 19
_CALL_LOST = 21


class TesterModel(Model):
    """A tester whose device connects by itself once it has heard the cell for long enough."""

    connects_by_itself = True

    def power_on(self) -> None:
        if self._keys_device:
            self.chamber.free_running = False
        resource_blocks = self.settings.resource_blocks or _POWER_ON_RESOURCE_BLOCKS
        # The full channel's level, less the level that a command gives.
        self.level_offset_db = decibels(_SUBCARRIERS_PER_RESOURCE_BLOCK * resource_blocks)
        self._level_dbm = _POWER_ON_LEVEL_DBM
        self._frequency_hz = self.preset_frequency_hz
        self._cell_on = False

        self._heard_since_s: float | None = None
        self._connected = False
        self._full_power = False

        self._subframes = _POWER_ON_SUBFRAMES
        self._ready_at_s = -math.inf
        self._reliability = _NO_CALL
        self._throughput_percent = 0.0

    @property
    def _keys_device(self) -> bool:
        """Whether the device transmits only while this tester has a call with it."""
        return self.part == KEYS_DEVICE

    # The cell.

    def set_level(self, text: str) -> None:
        level_dbm = float(last_argument(text)) + self.level_offset_db
        if level_dbm > self.settings.max_level + _LEVEL_ROUNDING_DB:
            raise ValueError("out of range")
        self._level_dbm = level_dbm

    def get_full_channel_level(self) -> float:
        return self._level_dbm

    def set_frequency(self, text: str) -> None:
        if self._keys_device:
            self.faults.next_operation()
        self._frequency_hz = float(last_argument(text).removesuffix("Hz"))
        self._update_uplink(self.settings.retune)

    def set_uplink_frequency(self, text: str) -> None:
        """The simulated cell has one frequency for both directions."""
        self.set_frequency(text)

    def set_cell(self, text: str) -> None:
        self._cell_on = is_on(text)
        if not self._cell_on:
            self._drop_call()

    def get_cell_state(self) -> str:
        return "ON,ADJ" if self._cell_on else "OFF,ADJ"

    # The call.

    def do_connect(self) -> None:
        if self._is_attached():
            self._connected = True
        self._update_uplink()

    def is_connected(self) -> bool:
        if self.connects_by_itself and not self._connected:
            self.do_connect()
        return self._connected

    def get_rrc_state(self) -> str:
        return "CONN" if self.is_connected() else "IDLE"

    def set_power_control(self, text: str) -> None:
        self._full_power = "MAX" in text
        self._update_uplink()

    def _downlink_margin_db(self) -> float:
        return self.chamber.downlink_margin_db(self._level_dbm, self._frequency_hz)

    def _is_attached(self) -> bool:
        """Whether the device has heard the cell for long enough, counted from when this was first asked."""
        if not self._cell_on or self._downlink_margin_db() < 0:
            self._heard_since_s = None
            return False
        if self._heard_since_s is None:
            self._heard_since_s = self.clock.now()
        return self.clock.now() - self._heard_since_s >= _ATTACH_TIME_S

    def _drop_call(self) -> None:
        self._heard_since_s = None
        self._connected = False
        self._full_power = False
        self._update_uplink()

    def _update_uplink(self, settle_s: float = 0.0) -> None:
        """Make the device's transmitter follow the state of the call."""
        if not self._keys_device:
            return
        emission = None
        if self._connected:
            emission = Emission(self._frequency_hz, 0 if self._full_power else _UNCOMMANDED_POWER_DB)
        self.chamber.device_emission.set(emission, settle_s)

    # The throughput measurement.

    def set_subframes(self, text: str) -> None:
        self._subframes = int(last_argument(text))

    def do_start(self) -> None:
        """Start a measurement. Its result is decided now, and is ready when its subframes have passed."""
        fault = self.faults.next_operation()
        if fault == "dead-device":
            self.chamber.dead = True
        margin_db = self._downlink_margin_db()
        self._reliability = self._reliability_at(margin_db, fault)
        self._ready_at_s = self.clock.now() + _READY_SHARE * self._subframes * self.settings.subframe_time
        if not self._full_power:
            margin_db += _LOW_POWER_ADVANTAGE_DB
        noise_key = (round(self._level_dbm, 2), self._frequency_hz)
        self._throughput_percent = self.chamber.throughput_percent(margin_db, self._subframes, noise_key)
        if self._reliability != _RELIABLE:
            self._drop_call()

    def _reliability_at(self, margin_db: float, fault: str | None) -> int:
        if not self._connected:
            return _NO_CALL
        if fault == "dropped-call" or margin_db < -self.chamber.device.settings.drop_margin:
            return _CALL_LOST
        return _RELIABLE

    def get_measurement_state(self) -> str:
        return "RUN" if self.clock.now() < self._ready_at_s else "RDY"

    def wait_for_throughput_percent(self) -> float | None:
        """Wait for the measurement to end, and return its result, or None if the result is invalid."""
        self.clock.sleep(max(self._ready_at_s - self.clock.now(), 0))
        return self._throughput_percent if self._reliability == _RELIABLE else None

    def get_result(self) -> list[str]:
        """Reliability; ACK, NACK, DTX and BLER in per cent; and the cell's name. A profile orders them."""
        ack_percent = self.wait_for_throughput_percent()
        if ack_percent is None:
            percentages = ["INV", "INV", "INV", "INV"]
        else:
            bler_percent = 100 - ack_percent
            values = (ack_percent, _NACK_SHARE * bler_percent, _DTX_SHARE * bler_percent, bler_percent)
            percentages = [f"{value:.4f}" for value in values]
        cell_name = getattr(self.settings, "cell", "")
        return [str(self._reliability), *percentages, cell_name]


class CmwModel(TesterModel):
    """A CMW500, on which an attached device must be told to connect."""

    connects_by_itself = False

    def route(self, command: str) -> str:
        return command.replace(f"LTE:SIGN{self.settings.instance}", "LTE:SIGN1")

    def get_call_state(self) -> str:
        if self._connected:
            return "CEST"
        if self._is_attached():
            return "ATT"
        return "ON" if self._cell_on else "OFF"


class CmxModel(TesterModel):
    """A CMX500, on which only the bench's own cell exists."""

    def route(self, command: str) -> str:
        quoted_cell = f"'{self.settings.cell}'"
        if "'" in command and quoted_cell not in command:
            raise ValueError("no such cell")
        return command.replace(quoted_cell, "'NR Cell 0'")  # the one cell that the profile has
