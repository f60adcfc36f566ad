"""Builds the simulated twin of a bench file."""

from typing import Any

from drivers.context import Clock, Request
from harness.config.bench import Bench
from harness.config.document import raise_input_errors
from harness.config.losses import read_path_loss
from harness.errors import InputError
from harness.resources import SIM_PROFILES
from harness.simulation.chamber import Chamber, Job
from harness.simulation.device import Device
from harness.simulation.faults import FaultSchedule
from harness.simulation.instrument import Instrument, Responder
from harness.simulation.models import positioners, receivers, sources, switches, testers
from harness.simulation.models.base import Model
from harness.simulation.profile import Profile
from harness.simulation.templates import TemplateResponder
from harness.sphere.directions import SphereError

_MODEL_OF_ROLE: dict[str, type[Model]] = {
    "positioner": positioners.PositionerModel,
    "switch": switches.SwitchModel,
    "receiver": receivers.ReceiverModel,
    "generator": sources.GeneratorModel,
    "tester": testers.TesterModel,
    "dut": sources.DeviceControlModel,
}
_MODEL_OF_DRIVER: dict[str, type[Model]] = {
    "ets-emcenter": positioners.EmCenterModel,
    "ets-2090": positioners.Ets2090Model,
    "maturo-ncd": positioners.NcdModel,
    "rotctld": positioners.RotctldModel,
    "scpi-switch": switches.ScpiSwitchModel,
    "ets-emswitch": switches.EmSwitchModel,
    "rs-nrp": receivers.NrpModel,
    "keysight-x-series": receivers.XSeriesModel,
    "rs-fsw": receivers.AnalyserModel,
    "rs-cmw500-lte": testers.CmwModel,
    "rs-cmx500-nr": testers.CmxModel,
}


def _chamber(bench: Bench, job: Job, clock: Clock) -> Chamber:
    document, settings = bench.document, bench.simulation()
    raise_input_errors(document)
    assert settings
    if settings.path_loss is None:
        losses = {quantity: bench.path_loss(quantity) for quantity in ("eirp", "eis")}
    else:
        true_loss = read_path_loss(settings.path_loss, document, ("simulation", "path_loss"), bench.locate)
        losses = {"eirp": true_loss, "eis": true_loss}
    for number, fault in enumerate(settings.faults):
        if not bench.has(fault.instrument):
            document.add_error(("simulation", "faults", number), f"the bench has no {fault.instrument}")
    try:
        device = Device(settings.dut, bench.locate, job.frequencies_hz)
    except SphereError as error:
        document.add_error(("simulation", "dut", error.option or "pattern"), str(error))
    except InputError as error:
        document.add_error(("simulation", "dut", "pattern"), str(error))
    raise_input_errors(document)
    return Chamber(
        settings, bench.positioner, {key: loss or {} for key, loss in losses.items()}, device, job, clock
    )


class SimulatedBench:
    """`instruments` is by name and resource. A simulated operator works whatever is manual."""

    def __init__(self, bench: Bench, job: Job, clock: Clock) -> None:
        self.chamber = _chamber(bench, job, clock)
        self.instruments: dict[tuple[str, str], Instrument] = {}
        self._by_hand: dict[str, Any] = {}
        for name in bench.instruments:
            self._add(bench, name)
        raise_input_errors(bench.document)

    def _add(self, bench: Bench, name: str) -> None:
        instrument, simulation = bench.instruments[name], self.chamber.settings
        settings: Any = instrument.settings
        faults = FaultSchedule(simulation.faults, name, simulation.seed, self.chamber.job.session)
        keys_device = name == bench.source_name(passive=False)
        parts = {"dut" if keys_device else name.partition(".")[2] or None: settings.resource}
        if settings.driver == "ets-2090":
            parts = {axis: own.resource or settings.resource for axis, own in settings.axes.items()}
        for part, resource in parts.items():
            model = _MODEL_OF_DRIVER.get(settings.driver, _MODEL_OF_ROLE[instrument.role])(
                self.chamber, settings, faults, part
            )
            profile = instrument.driver.profile or SIM_PROFILES / f"{settings.driver}.yaml"
            responder: Responder
            if settings.driver == "manual":
                self._by_hand[name] = model
                continue
            if settings.driver == "template":
                responder = TemplateResponder(model)
            elif profile.is_file():
                responder = Profile(profile, model)
            else:
                bench.document.add_error(
                    (*name.split("."), "driver"), f"{settings.driver} has no simulation profile"
                )
                continue
            self.instruments[name, resource] = Instrument(responder, settings, faults, resource)

    def ask(self, name: str, request: Request) -> str:
        if request.action == "mount":
            self.chamber.mounted = str(request.value)
            return ""
        model, value = self._by_hand[name], str(request.value)
        if request.action == "select":
            model.set_polarisation(value)
        elif request.action == "transmit":
            model.set_frequency(value)
            model.set_output("1")
        elif request.action in self.chamber.axes:
            self.chamber.axes[request.action].place(float(value))
        self.chamber.clock.sleep(model.settings.operator_time)
        if request.action != "read":
            return ""
        model.set_frequency(value)
        return f"{max(model.get_reading(), -200):+.4f}"
