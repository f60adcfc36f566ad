"""Instruments described wholly by command strings in the bench file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TypeVar

from drivers.faults import BadReply
from drivers.positioner import Positioner
from drivers.roles import Driver, Receiver, Source, Switch, Tester
from drivers.template_settings import (
    FREQUENCY_BLANKS,
    TemplateDeviceSettings,
    TemplatePositionerSettings,
    TemplateReceiverSettings,
    TemplateSettings,
    TemplateSwitchSettings,
    TemplateTesterSettings,
    fill,
    reply_pattern,
)

_GREETING_WAIT_S = 0.02

TemplateS = TypeVar("TemplateS", bound=TemplateSettings)


class _Template(Driver[TemplateS]):
    def identify(self) -> str:
        if self.settings.identity:
            return self.link.identify(self.settings.identity_query, "")
        self.link.drain()  # also of a greeting
        return "not identified"

    def send_setup(self) -> None:
        for command in self.settings.setup:
            self._send(command)

    @contextmanager
    def _delivered(self) -> Iterator[None]:
        """For commands that no query follows. The first write to a socket that has been closed succeeds."""
        settings = self.settings
        if not (settings.acknowledge or settings.identity) and self.link.resource.upper().endswith("SOCKET"):
            self.link.close()
            self.link.drain(_GREETING_WAIT_S)
        yield
        if settings.identity and not settings.acknowledge:
            self.identify()

    def _send(self, command: str | None) -> None:
        if command and self.settings.acknowledge:
            self.link.match(command, re.escape(self.settings.acknowledge))
        elif command:
            self.link.write(command)

    def _tune(self, template: str | None, frequency_hz: float) -> None:
        blanks = {name: frequency_hz / scale for name, scale in FREQUENCY_BLANKS.items()}
        self._send(template and fill(template, **blanks))

    def _value(self, command: str, reply: str, timeout_s: float | None = None) -> str:
        return self.link.match(command, reply_pattern(reply), timeout_s)[1]


class TemplatePositioner(_Template[TemplatePositionerSettings], Positioner[TemplatePositionerSettings]):
    settings_type = TemplatePositionerSettings

    def seek(self, axis: str, target_deg: float, from_deg: float) -> None:
        self._send(fill(self.settings.move, axis=self.address(axis), angle=round(target_deg, 2)))

    def read_angle(self, axis: str) -> float:
        command = fill(self.settings.position, axis=self.address(axis))
        return self.link.number(self._value(command, self.settings.position_reply))

    def is_moving(self, axis: str) -> bool:
        settings = self.settings
        if settings.busy is None:
            return self.still_changing(axis)
        replies = f"({re.escape(settings.busy_reply)})|{re.escape(settings.idle_reply)}"
        return self.link.match(fill(settings.busy, axis=self.address(axis)), replies)[1] is not None

    def halt(self, axis: str) -> None:
        self._send(fill(self.settings.stop, axis=self.address(axis)))


class TemplateSwitch(_Template[TemplateSwitchSettings], Switch[TemplateSwitchSettings]):
    settings_type = TemplateSwitchSettings

    def select(self, polarisation: str) -> None:
        settings = self.settings
        with nullcontext() if settings.state else self._delivered():
            self._send(getattr(settings.paths, polarisation))
        if settings.state:
            self.link.match(settings.state, re.escape(getattr(settings.state_replies, polarisation)))


class TemplateReceiver(_Template[TemplateReceiverSettings], Receiver[TemplateReceiverSettings]):
    settings_type = TemplateReceiverSettings

    def tune(self, frequency_hz: float) -> None:
        self._tune(self.settings.tune, frequency_hz)

    def read_mw(self) -> float:
        return self.to_mw(self._value(self.settings.read, self.settings.read_reply), self.settings.unit)


class TemplateDevice(_Template[TemplateDeviceSettings], Source[TemplateDeviceSettings]):
    settings_type = TemplateDeviceSettings

    @property
    def can_silence(self) -> bool:
        return self.settings.rf_off is not None

    def transmit(self, frequency_hz: float) -> None:
        with self._delivered():
            self._tune(self.settings.tune, frequency_hz)
            self._send(self.settings.rf_on)

    def rf_off(self) -> None:
        with self._delivered():
            self._send(self.settings.rf_off)


class TemplateTester(_Template[TemplateTesterSettings], Tester[TemplateTesterSettings]):
    settings_type = TemplateTesterSettings

    def tune(self, frequency_hz: float, uplink: bool) -> None:
        self._tune(self.settings.channel, frequency_hz)

    def set_level(self, level_dbm: float) -> None:
        self._send(fill(self.settings.level, level_dbm=round(level_dbm - self.settings.level_offset, 2)))

    def cell_on(self) -> None:
        self._send(self.settings.rf_on)

    def is_connected(self) -> bool:
        return self.link.query(self.settings.connected).upper() == self.settings.connected_reply.upper()

    def command_full_power(self) -> None:
        self._send(self.settings.full_power)

    def throughput_percent(self, subframes: int) -> float:
        settings = self.settings
        command = fill(settings.measure, subframes=subframes)
        try:
            reply = self._value(command, settings.measure_reply, self.measurement_limit_s(subframes))
            if not 0 <= (percent := self.link.number(reply)) <= 100:
                raise self.link.fault("the result is not a percentage")
        except BadReply:
            self.check_transmitting()  # a dropped call is the likelier cause, and is handled better
            raise
        self.check_transmitting()
        return percent if settings.result == "throughput" else 100 - percent

    def rf_off(self) -> None:
        with self._delivered():
            self._send(self.settings.rf_off)
