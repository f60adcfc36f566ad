"""The far end of a `template` driver, made from the same command strings."""

import re
from collections.abc import Callable
from typing import Any

from drivers.placeholders import BLANK, FREQUENCY_BLANKS
from harness.quantities import POLARISATIONS
from harness.simulation.models.base import Model
from harness.simulation.models.positioners import PositionerModel
from harness.simulation.models.receivers import ReceiverModel
from harness.simulation.models.sources import DeviceControlModel
from harness.simulation.models.switches import SwitchModel
from harness.simulation.models.testers import TesterModel

Handler = Callable[[dict[str, str]], str | None]
Rules = list[tuple[str | None, Handler]]


def _pattern(template: str, axes: str) -> re.Pattern[str]:
    pieces, seen = BLANK.split(template), set()
    pattern = re.escape(pieces[0])
    for name, text in zip(pieces[1::3], pieces[3::3], strict=True):
        blank = r"[-+\d.eE]+" if name != "axis" else axes
        pattern += (f"(?P={name})" if name in seen else f"(?P<{name}>{blank})") + re.escape(text)
        seen.add(name)
    return re.compile(pattern)


def _reply(template: str, value: float) -> str:
    return template.replace("{value}", f"{value:.9g}").replace("{ignore}", "0")


def _frequency_hz(blanks: dict[str, str]) -> str:
    return next(str(round(float(text) * FREQUENCY_BLANKS[name])) for name, text in blanks.items())


def _positioner(model: PositionerModel, settings: Any) -> Rules:
    def stop(blanks: dict[str, str]) -> None:
        for axis in [model.axis] if "axis" in blanks else model.chamber.axes.values():
            axis.stop()

    def busy(blanks: dict[str, str]) -> str:
        axes = [model.axis] if "axis" in blanks else model.chamber.axes.values()
        return str(settings.busy_reply if any(axis.moving for axis in axes) else settings.idle_reply)

    return [
        (settings.position, lambda _: _reply(settings.position_reply, round(model.get_position(), 2))),
        (settings.busy, busy),
        (settings.stop, stop),
        (settings.move, lambda blanks: model.set_target(blanks["angle"])),
    ]


def _switch(model: SwitchModel, settings: Any) -> Rules:
    chosen = [""]

    def selector(polarisation: str) -> Handler:
        def select(_: dict[str, str]) -> None:
            chosen[0] = polarisation
            model.set_polarisation(polarisation)

        return select

    rules: Rules = [(getattr(settings.paths, name), selector(name)) for name in POLARISATIONS]
    return [*rules, (settings.state, lambda _: str(getattr(settings.state_replies, chosen[0], "none")))]


def _receiver(model: ReceiverModel, settings: Any) -> Rules:
    model.set_unit(settings.unit)
    if settings.tune is None:
        model.set_frequency(str((*model.chamber.job.frequencies_hz, 1e9)[0]))
    return [
        (settings.read, lambda _: _reply(settings.read_reply, model.get_reading())),
        (settings.tune, lambda blanks: model.set_frequency(_frequency_hz(blanks))),
    ]


def _device(model: DeviceControlModel, settings: Any) -> Rules:
    model.set_output("0" if settings.rf_on else "1")
    return [
        (settings.rf_on, lambda _: model.set_output("1")),
        (settings.rf_off, lambda _: model.set_output("0")),
        (settings.tune, lambda blanks: model.set_frequency(_frequency_hz(blanks))),
    ]


def _tester(model: TesterModel, settings: Any) -> Rules:
    def measure(blanks: dict[str, str]) -> str:
        model.set_subframes(blanks.get("subframes", "2000"))
        if settings.full_power is None:
            model.set_power_control("MAX")
        model.do_start()
        percent = model.finished_throughput_percent() or 0.0
        return _reply(settings.measure_reply, percent if settings.result == "throughput" else 100 - percent)

    model.element_offset_db = settings.level_offset
    return [
        (settings.rf_on, lambda _: model.set_cell("1")),
        (settings.rf_off, lambda _: model.set_cell("0")),
        (settings.connected, lambda _: settings.connected_reply if model.is_connected() else "no call"),
        (settings.full_power, lambda _: model.set_power_control("MAX")),
        (settings.measure, measure),
        (settings.level, lambda blanks: model.set_level(blanks["level_dbm"])),
        (settings.channel, lambda blanks: model.set_frequency(_frequency_hz(blanks))),
    ]


_RULES: dict[type, Callable[[Any, Any], Rules]] = {
    PositionerModel: _positioner,
    SwitchModel: _switch,
    ReceiverModel: _receiver,
    DeviceControlModel: _device,
    TesterModel: _tester,
}


class TemplateResponder:
    def __init__(self, model: Model) -> None:
        self._model, settings = model, model.settings
        axes = "|".join(re.escape(axis.axis or name) for name, axis in getattr(settings, "axes", {}).items())
        rules: Rules = [
            (settings.identity_query, lambda _: settings.identity),
            *_RULES[type(model)](model, settings),
        ]
        self._rules = [(_pattern(template, axes), handler) for template, handler in rules if template]

    def reply_ending(self, on_socket: bool) -> str:
        return "\n"

    def respond(self, command: str) -> str | None:
        for pattern, handler in self._rules:
            if found := pattern.fullmatch(command):
                try:
                    if isinstance(self._model, PositionerModel) and "axis" in found.groupdict():
                        self._model.set_axis(found["axis"])
                    reply: str | None = handler(found.groupdict()) or self._model.settings.acknowledge
                except ValueError:
                    return "ERROR"
                return reply
        return None
