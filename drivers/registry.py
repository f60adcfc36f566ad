"""Finds a driver by its role and the name that a bench file gives it."""

from functools import cache
from importlib import import_module
from typing import Any, cast

from drivers.roles import Driver, Positioner, Receiver, Source, Switch, Tester

ENTRY_POINT_GROUP = "ota_harness.drivers"
DriverType = type[Driver[Any]]

# Each driver is given as "module:class" within this package, and is imported only when a bench names it.
_RADIO_TESTERS = {
    "rs-cmw500-lte": "testers.rs_cmw500:Cmw500Lte",
    "rs-cmx500-nr": "testers.rs_cmx500:Cmx500Nr",
}
BUILT_IN: dict[str, dict[str, str]] = {
    "positioner": {
        "ets-emcenter": "positioners.ets:EmCenter",
        "ets-2090": "positioners.ets:Model2090",
        "maturo-ncd": "positioners.maturo:Ncd",
        "rotctld": "positioners.rotctld:Rotctld",
        "manual": "positioners.manual:ManualPositioner",
        "template": "positioners.template:TemplatePositioner",
    },
    "switch": {
        "scpi-switch": "switches.scpi_switch:ScpiSwitch",
        "ets-emswitch": "switches.ets_emswitch:EmSwitch",
        "manual": "switches.manual:ManualSwitch",
        "template": "switches.template:TemplateSwitch",
    },
    "receiver": {
        "keysight-power-meter": "receivers.keysight_power_meter:KeysightPowerMeter",
        "rs-nrp": "receivers.rs_nrp:Nrp",
        "keysight-x-series": "receivers.keysight_x_series:XSeries",
        "rs-fsw": "receivers.rs_fsw:Fsw",
        "manual": "receivers.manual:ManualReceiver",
        "template": "receivers.template:TemplateReceiver",
    },
    "generator": {
        "scpi-generator": "sources.scpi_generator:ScpiGenerator",
    },
    "tester": {
        **_RADIO_TESTERS,
        "template": "testers.template:TemplateTester",
    },
    "dut": {
        **_RADIO_TESTERS,
        "manual": "sources.manual:ManualDevice",
        "template": "sources.template:TemplateDevice",
    },
}
_BASE_CLASS_OF_ROLE: dict[str, Any] = {
    "positioner": Positioner,
    "switch": Switch,
    "receiver": Receiver,
    "generator": Source,  # a job that uses it also asks that it be a Generator
    "tester": Tester,
    "dut": Source,
}


@cache
def _installed() -> dict[str, Any]:
    """The entry points by which other packages offer drivers, by name."""
    from importlib.metadata import entry_points

    return {point.name.lower(): point for point in entry_points(group=ENTRY_POINT_GROUP)}


def driver_names(role: str) -> list[str]:
    """The built-in drivers of a role, and all those of other packages, whose role is unknown until loaded."""
    return [*BUILT_IN[role], *_installed()]


def find_driver(role: str, name: str) -> DriverType | None:
    """Import and return a driver's class, or None if there is none of that name and role.

    Only installed packages can add a name, so a bench file cannot import code of its choosing.
    """
    if name in BUILT_IN[role]:
        module, _, class_name = BUILT_IN[role][name].partition(":")
        found = getattr(import_module(f"drivers.{module}"), class_name)
    elif name in _installed():
        found = _installed()[name].load()
    else:
        return None
    if not isinstance(found, type) or not issubclass(found, _BASE_CLASS_OF_ROLE[role]):
        return None
    return cast(DriverType, found)
