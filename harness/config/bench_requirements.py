"""Whether a bench has what a plan needs."""

from collections.abc import Iterator

from drivers.roles import GeneratorSettings
from harness.config.bench import Bench
from harness.config.document import Document
from harness.runfolder.resolved_plan import ResolvedPlan

_LARGEST_LIKELY_SIZE_M = 3.0


def check_instruments(plan: Document, bench: Bench, quantities: set[str], passive: bool) -> None:
    def need(role: str, why: str) -> None:
        if not bench.has(role):
            bench.document.add_error((), f"{role} is missing: {why}")

    if "eirp" in quantities:
        need("receiver", "power is measured with one")
    if "eis" in quantities:
        need("tester", "sensitivity is measured with one")
    if passive:
        need("generator", "a passive antenna is fed by one")
    if passive and "eis" in quantities:
        plan.add_error(("dut", "passive"), "a passive antenna has no sensitivity")
    rotating_probe = "probe" in (bench.file.positioner or {})
    two_receivers = "theta" in (bench.file.receiver or {})
    if not rotating_probe and (not two_receivers or "eis" in quantities):
        need("switch", "both polarisations are needed. To change them by hand, say switch: manual")


def feed_dbm(bench: Bench) -> float | None:
    """The power that the generator delivers to the antenna's port."""
    settings = bench.instruments["generator"].settings if "generator" in bench.instruments else None
    return settings.level - settings.cable_loss if isinstance(settings, GeneratorSettings) else None


def bench_warnings(setup: ResolvedPlan, bench: Bench, passive: bool) -> Iterator[str]:
    transmit_hz = {hz for scan in setup.scans if scan.quantity == "eirp" for hz in scan.frequencies_hz}
    if transmit_hz and bench.source_name(passive) is None:
        if len(transmit_hz) > 1:
            yield (
                "The plan has several frequencies, but the bench has no dut control to retune the device. "
                "Only the receiver is retuned, and a power meter cannot tell signals apart. "
                "Add a dut, such as "
                "dut: manual"
            )
        if "tester" in bench.instruments:
            yield "The tester is not used to key the device for power readings. To use it, say dut: tester"
        elif "generator" in bench.instruments:
            yield (
                "The generator stays off. If it should feed the antenna, "
                "the plan must say dut: {passive: true}"
            )
    for name, instrument in bench.instruments.items():
        settings = instrument.settings
        if transmit_hz and "bandwidth" in type(settings).model_fields.keys() - settings.model_fields_set:
            yield f"The {name} has no bandwidth, so it sums power over 100 MHz. Give the channel's width"
    for one in setup.measurements:
        for limits in (one.limits, one.average_limits) if setup.scans[one.scan].quantity == "eis" else ():
            if (limits.min is not None and limits.max is None) or (limits.max or 0) > 0:
                yield (
                    "A better sensitivity is a lower level, "
                    "so its limit is usually a max below 0 dBm. Check the plan's"
                )
    if (setup.size_m or 0) > _LARGEST_LIKELY_SIZE_M:
        yield f"The device's size is {setup.size_m:g} metres. If that is a slip, write the unit, as in 15 cm"
    if any(scan.points.description.startswith("rayleigh") for scan in setup.scans):
        yield (
            "The Rayleigh step is the very edge of aliasing, and can be several dB off for a sparse source. "
            "ota-harness advise gives a grid with a margin"
        )
