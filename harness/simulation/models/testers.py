"""Models of receivers, generators, device controls and testers."""

import math

from harness.simulation.chamber import Emission
from harness.simulation.models.base import Model, is_on
from harness.sphere.directions import decibels

_ATTACH_S = 1.0

_UNCOMMANDED_POWER_DB = -10.0

_RESOURCE_BLOCKS = 50

_CALL_LOST, _NO_CALL = 21, 19


class TesterModel(Model):
    """`part` is "dut" where the device transmits only when this tester has a call with it."""

    connects_by_itself = True

    def power_on(self) -> None:
        self.chamber.free_running &= self.part != "dut"
        self.element_offset_db = decibels(12 * (self.settings.resource_blocks or _RESOURCE_BLOCKS))
        self._level_dbm, self._frequency_hz = -60.0, (*self.chamber.job.frequencies_hz, 1e9)[0]
        self._cell_on = self._connected = self._full_power = False
        self._heard_since_s: float | None = None
        self._subframes, self._ready_s = 1000, -math.inf
        self._reliability, self._throughput_percent = _NO_CALL, 0.0

    def _margin_db(self) -> float:
        return self.chamber.downlink_margin_db(self._level_dbm, self._frequency_hz)

    def _emit(self, settle_s: float = 0.0) -> None:
        emission = Emission(self._frequency_hz, 0 if self._full_power else _UNCOMMANDED_POWER_DB)
        if self.part == "dut":
            self.chamber.keyed.set(emission if self._connected else None, settle_s)

    def _drop(self) -> None:
        self._connected, self._full_power, self._heard_since_s = False, False, None
        self._emit()

    def set_level(self, text: str) -> None:
        level_dbm = float(text.rpartition(",")[2]) + self.element_offset_db
        if level_dbm > self.settings.max_level + 0.02:
            raise ValueError("out of range")
        self._level_dbm = level_dbm

    def get_full_channel_level(self) -> float:
        return self._level_dbm

    def set_frequency(self, text: str) -> None:
        if self.part == "dut":
            self.faults.operation()
        self._frequency_hz = float(text.rpartition(",")[2].removesuffix("Hz"))
        self._emit(self.settings.retune)

    set_uplink_frequency = set_frequency

    def set_cell(self, text: str) -> None:
        self._cell_on = is_on(text)
        if not self._cell_on:
            self._drop()

    def get_cell_state(self) -> str:
        return "ON,ADJ" if self._cell_on else "OFF,ADJ"

    def _attached(self) -> bool:
        if not self._cell_on or self._margin_db() < 0:
            self._heard_since_s = None
        elif self._heard_since_s is None:
            self._heard_since_s = self.clock.now()
        return self._heard_since_s is not None and self.clock.now() - self._heard_since_s >= _ATTACH_S

    def do_connect(self) -> None:
        self._connected |= self._attached()
        self._emit()

    def is_connected(self) -> bool:
        if self.connects_by_itself and not self._connected:
            self.do_connect()
        return self._connected

    def get_rrc_state(self) -> str:
        return "CONN" if self.is_connected() else "IDLE"

    def set_power_control(self, text: str) -> None:
        self._full_power = "MAX" in text
        self._emit()

    def set_subframes(self, text: str) -> None:
        self._subframes = int(text.rpartition(",")[2])

    def do_start(self) -> None:
        fault = self.faults.operation()
        self.chamber.dead |= fault == "dead-device"
        margin_db = self._margin_db()
        lost = fault == "dropped-call" or margin_db < -self.chamber.device.settings.drop_margin
        self._reliability = _NO_CALL if not self._connected else _CALL_LOST if lost else 0
        self._ready_s = self.clock.now() + 0.999 * self._subframes * self.settings.subframe_time
        # At low power its own transmitter disturbs the device less, which flatters it.
        margin_db += 0 if self._full_power else 1
        key = round(self._level_dbm, 2), self._frequency_hz
        self._throughput_percent = self.chamber.throughput_percent(margin_db, self._subframes, *key)
        if self._reliability:
            self._drop()

    def get_measurement_state(self) -> str:
        return "RUN" if self.clock.now() < self._ready_s else "RDY"

    def finished_throughput_percent(self) -> float | None:
        self.clock.sleep(max(self._ready_s - self.clock.now(), 0))
        return None if self._reliability else self._throughput_percent

    def get_result(self) -> list[str]:
        """Reliability, then ACK, NACK, DTX and BLER in per cent, then the cell. A profile orders them."""
        cell = getattr(self.settings, "cell", "")
        if (acks := self.finished_throughput_percent()) is None:
            return [str(self._reliability), *["INV"] * 4, cell]
        errors = 100 - acks
        return ["0", *(f"{share:.4f}" for share in (acks, 0.75 * errors, 0.25 * errors, errors)), cell]


class CmwModel(TesterModel):
    connects_by_itself = False

    def route(self, command: str) -> str:
        return command.replace(f"LTE:SIGN{self.settings.instance}", "LTE:SIGN1")

    def get_call_state(self) -> str:
        return "CEST" if self._connected else "ATT" if self._attached() else "ON" if self._cell_on else "OFF"


class CmxModel(TesterModel):
    def route(self, command: str) -> str:
        if "'" in command and f"'{self.settings.cell}'" not in command:
            raise ValueError("no such cell")
        return command.replace(f"'{self.settings.cell}'", "'NR Cell 0'")
