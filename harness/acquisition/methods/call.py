"""Keeps a device in a call with the radio tester, for any method that needs one."""

from collections import Counter
from functools import partial
from typing import Any, NamedTuple

from drivers.faults import CallDropped
from drivers.roles import Driver, Source, Tester
from harness.acquisition.station import Station
from harness.config.geometry import axis_angles
from harness.quantities import POLARISATIONS
from harness.sphere.directions import Direction

RF_OFF = "off"  # a silenced source's state in the Station

# A judgement: a call that drops this often at one place, and comes back elsewhere, is in a null there.
_DROPS_IN_A_NULL = 3
# Where else to try to attach: two directions off the axes, and far from each other.
_OTHER_LINK_DIRECTIONS = ((60.0, 90.0), (120.0, 180.0))


class Aim(NamedTuple):
    """Where the device is turned to, and the polarisation that is selected."""

    direction: Direction
    polarisation: str


class CallKeeper:
    """Knows whether the call is up and where the link is good, and sets the call up again after a drop."""

    def __init__(self, station: Station) -> None:
        self.good_link: Aim | None = None  # the latest aim at which the link was known to be good
        self._station = station
        self._in_call = False
        self._drops: Counter[tuple[float, Direction | None, str]] = Counter()
        station.add_fault_listener(self._on_fault)

    def call_lost(self) -> None:
        """Notes that the call is down, so that `ensure_call` sets it up again."""
        self._in_call = False

    def ensure_call(self, tester: Tester[Any], frequency_hz: float, here: Aim, uplink: bool) -> None:
        """Has the tester on channel and in a call. The device may be left at another aim than `here`.

        `uplink` says whether `frequency_hz` is the channel's uplink or its downlink.
        """
        self._tune(tester, frequency_hz, uplink)
        if not self._in_call:
            self._attach(tester, here)

    def check_transmitting(
        self, source: Source[Any], frequency_hz: float, direction: Direction | None, polarisation: str
    ) -> None:
        """Raises CallDropped if the call dropped during a power reading, so that the reading is repeated.

        In a null it drops every time. There the reading is kept, with a note, and the run goes on.
        """
        try:
            source.check_transmitting()
        except CallDropped:
            place = (frequency_hz, direction, polarisation)
            self._drops[place] += 1
            if self._drops[place] < _DROPS_IN_A_NULL:
                raise
            self.call_lost()
            self._station.note(
                "The call kept dropping in some directions. "
                "The device was silent there, so its power reads low"
            )

    def _on_fault(self, driver: Driver[Any]) -> None:
        if isinstance(driver, Tester):
            self.call_lost()

    def _tune(self, tester: Tester[Any], frequency_hz: float, uplink: bool) -> None:
        station = self._station
        if tester.settings.tune:
            tune = partial(tester.tune, frequency_hz, uplink)
            station.ensure_state(tester.name, (frequency_hz, uplink), tune, tester.settings.retune)
        elif station.known_state(tester.name) == RF_OFF:
            station.forget_state(tester.name)  # attaching is about to turn the cell on

    def _attach(self, tester: Tester[Any], here: Aim) -> None:
        """Attaches the device. It cannot attach in a null, so several aims are tried."""
        still_up = tester.is_connected()
        aims = [here] if still_up else self._aims_to_try(here)
        for aim in aims:
            self._station.aim(aim.direction, aim.polarisation)
            if tester.attach():
                self._in_call = True
                if not still_up:  # a call that was already up says nothing of the link here
                    self.good_link = aim
                return
        raise tester.not_attached()

    def _aims_to_try(self, here: Aim) -> list[Aim]:
        """The aims at which to attach, the most promising first."""
        aims = []
        if self.good_link is not None:
            aims.append(self.good_link)
        aims.append(here)
        aims += [Aim(here.direction, polarisation) for polarisation in POLARISATIONS]
        for direction in _OTHER_LINK_DIRECTIONS:
            if axis_angles(self._station.bench, direction) is not None:
                aims += [Aim(direction, polarisation) for polarisation in POLARISATIONS]
        return list(dict.fromkeys(aims))  # each only once
