"""The bench file: what to measure with."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from drivers.registry import DriverType, driver_names, find_driver
from drivers.roles import PositionerSettings
from drivers.settings import Choice, InstrumentSettings, Settings
from harness.config.document import Document, Place, read_document
from harness.config.losses import PathLoss, read_path_loss
from harness.config.simulation_settings import SimulationSettings
from harness.config.units import read_choice
from harness.config.validation import shorthand_for, suggestion, validate, validate_what_can_be
from harness.errors import InputError
from harness.formats.text import excerpt
from harness.quantities import POLARISATIONS
from harness.resources import beside_or_shipped

ROLES = ("positioner", "switch", "receiver", "generator", "tester", "dut")


class BenchFile(Settings):
    # A library's path would let a bench file load code. PYVISA_LIBRARY names one instead.
    visa: Annotated[Literal["@py", "@ivi"], Choice] | None = Field(
        None, description="Default: what pyvisa finds."
    )
    positioner: dict[str, Any] | None = None
    switch: Annotated[dict[str, Any], shorthand_for("driver")] | None = None
    receiver: Annotated[dict[str, Any], shorthand_for("driver")] | None = None
    generator: dict[str, Any] | None = None
    tester: dict[str, Any] | None = None
    dut: Annotated[dict[str, Any], shorthand_for("driver")] | None = None
    path_loss: Any = Field(None, description="In dB, by polarisation or frequency, or a file.")
    tester_path_loss: Any = Field(None, description="From the tester, if not the same.")
    simulation: Any = None
    simulated: bool = Field(False, description="Marks results as simulated, for a simulator behind sockets.")


@dataclass(frozen=True)
class Instrument:
    role: str
    driver: DriverType
    settings: InstrumentSettings


@dataclass
class Bench:
    """`instruments` is by name: the role's, or receiver.theta and receiver.phi where there are two."""

    document: Document
    file: BenchFile
    broken: set[str]  # top-level keys with a slip
    stored_files: dict[str, Path] | None = None
    instruments: dict[str, Instrument] = field(default_factory=dict)
    tester_keys_dut: bool = False
    files_used: dict[str, Path] = field(default_factory=dict)

    @property
    def positioner(self) -> PositionerSettings:
        settings = self.instruments["positioner"].settings
        assert isinstance(settings, PositionerSettings)
        return settings

    def receiver_name(self, polarisation: str) -> str:
        return "receiver" if "receiver" in self.instruments else f"receiver.{polarisation}"

    def source_name(self, passive: bool) -> str | None:
        name = "generator" if passive else "tester" if self.tester_keys_dut else "dut"
        return name if name in self.instruments else None

    def has(self, role: str) -> bool:
        """Also true of an instrument that has a slip of its own."""
        return role in self.broken or any(instrument.role == role for instrument in self.instruments.values())

    def locate(self, name: str) -> Path:
        """A file that the bench names: its copy in a run folder, or else relative to the bench file."""
        stored = (self.stored_files or {}).get(name)
        self.files_used[name] = stored or beside_or_shipped(name, self.document.path.parent, "antennas")
        return self.files_used[name]

    def path_loss(self, quantity: str) -> PathLoss | None:
        key = "tester_path_loss" if quantity == "eis" and self.file.tester_path_loss else "path_loss"
        if getattr(self.file, key) is None:
            self.document.add_error((), "path_loss is missing")
            return None
        return read_path_loss(getattr(self.file, key), self.document, (key,), self.locate)

    def simulation(self) -> SimulationSettings | None:
        return validate(SimulationSettings, self.file.simulation or {}, self.document, ("simulation",))

    def _add(self, role: str, place: Place, data: Any) -> None:
        instrument = _instrument(role, place, data, self.document)
        if instrument is None:
            self.broken.add(role)
        else:
            self.instruments[".".join(map(str, place))] = instrument


def _instrument(role: str, place: Place, data: Any, document: Document) -> Instrument | None:
    name = data.get("driver") if isinstance(data, dict) else None
    if not isinstance(name, str):
        document.add_error(place, f"driver is missing; choose from {', '.join(driver_names(role))}")
        return None
    try:
        driver = find_driver(role, read_choice(name))
    except Exception as error:  # another package's import can fail in any way
        document.add_error(
            (*place, "driver"), f"the package that provides {excerpt(name)} fails to load: {error}"
        )
        return None
    if driver is None:
        advice = suggestion(name, [known for known in driver_names(role) if known != name])
        document.add_error((*place, "driver"), f"{excerpt(name)} is not a {role} driver; {advice}")
        return None
    settings = validate(driver.settings_type, data, document, place)
    if driver.needs_resource and data.get("resource") is None:
        document.add_error(place, "resource is missing")
        return None
    return Instrument(role, driver, settings) if settings else None


def read_bench(path: Path, stored_files: dict[str, Path] | None = None) -> Bench:
    """Slips are left in the bench's document, to be raised with the plan's."""
    document = read_document(path)
    if "measure" in document.data:
        raise InputError.at(path, document.lines["measure",], "this is a plan, and a bench is wanted here")
    file, broken = validate_what_can_be(BenchFile, document, ["positioner"])
    bench = Bench(document, file, broken, stored_files)
    for role in ROLES:
        data = getattr(file, role)
        if role == "receiver" and data and set(data) == set(POLARISATIONS):
            for polarisation in POLARISATIONS:
                bench._add(role, (role, polarisation), data[polarisation])
        elif (
            role == "dut"
            and data
            and list(data) == ["driver"]
            and read_choice(str(data["driver"])) in ("tester", "none")
        ):
            bench.tester_keys_dut = read_choice(data["driver"]) == "tester"
            if bench.tester_keys_dut and not bench.has("tester"):
                document.add_error(("dut",), "the bench has no tester to key the device")
        elif data is not None:
            bench._add(role, (role,), data)
    instruments = bench.instruments
    if "dut" in instruments and "tester" in instruments:
        dut, tester = instruments["dut"], instruments["tester"]
        if (dut.driver, dut.settings.resource) == (tester.driver, tester.settings.resource):
            bench.tester_keys_dut = bool(instruments.pop("dut"))
    pair = [instruments[name].settings for name in ("receiver.theta", "receiver.phi") if name in instruments]
    if len(pair) == 2 and pair[0] == pair[1] and pair[0].resource:
        document.add_error(("receiver", "phi"), "both polarisations have the same receiver")
    if "positioner" in instruments and bench.positioner.probe and "switch" in instruments:
        document.add_error(
            ("switch",), "the polarisation is set by a switch or by a rotating probe, not by both"
        )
    return bench
