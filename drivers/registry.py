"""Drivers by role and name."""

from functools import cache
from importlib import import_module
from typing import Any, cast

from drivers.positioner import Positioner
from drivers.roles import Driver, Receiver, Source, Switch, Tester

ENTRY_POINT_GROUP = "ota_harness.drivers"
DriverType = type[Driver[Any]]

_TESTERS = {"rs-cmw500-lte": "rs_testers:Cmw500Lte", "rs-cmx500-nr": "rs_testers:Cmx500Nr"}
BUILT_IN: dict[str, dict[str, str]] = {
    "positioner": {
        "ets-emcenter": "ets:EmCenter",
        "ets-2090": "ets:Model2090",
        "maturo-ncd": "maturo:Ncd",
        "rotctld": "rotctld:Rotctld",
        "manual": "manual:ManualPositioner",
        "template": "template:TemplatePositioner",
    },
    "switch": {
        "scpi-switch": "scpi_switch:ScpiSwitch",
        "ets-emswitch": "ets:EmSwitch",
        "manual": "manual:ManualSwitch",
        "template": "template:TemplateSwitch",
    },
    "receiver": {
        "keysight-power-meter": "power_meters:KeysightPowerMeter",
        "rs-nrp": "power_meters:Nrp",
        "keysight-x-series": "analysers:XSeries",
        "rs-fsw": "analysers:Fsw",
        "manual": "manual:ManualReceiver",
        "template": "template:TemplateReceiver",
    },
    "generator": {"scpi-generator": "generator:ScpiGenerator"},
    "tester": {**_TESTERS, "template": "template:TemplateTester"},
    "dut": {**_TESTERS, "manual": "manual:ManualDevice", "template": "template:TemplateDevice"},
}
_BASES: dict[str, Any] = {
    "positioner": Positioner,
    "switch": Switch,
    "receiver": Receiver,
    "generator": Source,
    "tester": Tester,
    "dut": Source,
}


@cache
def _installed() -> dict[str, Any]:
    from importlib.metadata import entry_points

    return {point.name.lower(): point for point in entry_points(group=ENTRY_POINT_GROUP)}


def driver_names(role: str) -> list[str]:
    return [*BUILT_IN[role], *_installed()]


def find_driver(role: str, name: str) -> DriverType | None:
    """Only installed packages can add a name, so a bench file cannot import code of its choosing."""
    if name in BUILT_IN[role]:
        module, _, attribute = BUILT_IN[role][name].partition(":")
        found = getattr(import_module(f"drivers.{module}"), attribute)
    elif name in _installed():
        found = _installed()[name].load()
    else:
        return None
    return cast(DriverType, found) if isinstance(found, type) and issubclass(found, _BASES[role]) else None
