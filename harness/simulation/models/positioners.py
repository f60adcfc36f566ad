"""Models of positioners and switches."""

from harness.simulation.axis import Axis
from harness.simulation.models.base import Model
from harness.simulation.models.emcenter_chassis import _Chassis

_HARD_LIMIT_BIT = 1 << 5

_NCD_BUSY_LAG_S = 0.15

_NCD_SHORTEST_BUSY_S = 0.5


class PositionerModel(Model):
    def power_on(self) -> None:
        self.axis: Axis = self.chamber.axes[self.part or "theta"]

    def set_axis(self, address: str) -> None:
        for name, settings in self.settings.axes.items():
            if (settings.axis or name).upper() == address.upper():
                self.axis = self.chamber.axes[name]
                return
        raise ValueError("no such axis")

    def set_target(self, text: str) -> None:
        if not self.axis.allows(float(text)):
            raise ValueError("outside the limits")
        self._go(float(text))

    def _go(self, target_deg: float) -> None:
        self.axis.seek(target_deg, self.faults.operation())

    def get_position(self) -> float:
        return self.axis.shown_deg

    def get_busy(self) -> int:
        return int(self.axis.moving)

    def do_stop(self) -> None:
        self.axis.stop()


class EtsModel(PositionerModel):
    """An axis with a whole turn of travel is a continuous table, on which SK takes the shortest way."""

    _tenths = True

    @property
    def _continuous(self) -> bool:
        return self.axis.settings.max - self.axis.settings.min >= 360

    def _target(self, text: str) -> float:
        if not self.axis.allows(float(text)):
            raise ValueError("outside the limits")
        return float(text) if self._tenths else float(int(float(text)))

    def set_target(self, text: str) -> None:
        target_deg, now_deg = self._target(text), self.axis.shown_deg
        self._go(target_deg - 360 * round((target_deg - now_deg) / 360) * self._continuous)

    def _directed(self, text: str, sign: int) -> None:
        target_deg = self._target(text)
        if sign * (target_deg - self.axis.shown_deg) >= 0:
            self._go(target_deg)
        elif self._continuous:
            self._go(target_deg + 360 * sign)

    def set_target_clockwise(self, text: str) -> None:
        self._directed(text, 1)

    def set_target_anticlockwise(self, text: str) -> None:
        self._directed(text, -1)

    def get_done(self) -> int:
        return int(not self.axis.moving)

    def get_errors(self) -> int:
        return _HARD_LIMIT_BIT * self.axis.take_limit_error()


class EmCenterModel(_Chassis, EtsModel):
    def route(self, command: str) -> str:
        address, rest = self._split(command)
        if address:
            self.set_axis(address)
        elif command != "*IDN?":
            raise ValueError("no address")
        return rest


class Ets2090Model(EtsModel):
    _tenths = False

    def do_tenths(self) -> None:
        self._tenths = True

    def get_shown(self) -> str:
        return f"{self.axis.shown_deg:.1f}" if self._tenths else f"{int(self.axis.shown_deg):03d}"


class NcdModel(PositionerModel):
    get_fine_position = PositionerModel.get_position

    def get_busy(self) -> int:
        since_s = self.axis.since_start_s
        return int(since_s >= _NCD_BUSY_LAG_S and (self.axis.moving or since_s < _NCD_SHORTEST_BUSY_S))


class RotctldModel(PositionerModel):
    @property
    def _azimuth_elevation(self) -> list[Axis]:
        names = ("phi", "theta") if self.settings.azimuth_axis == "phi" else ("theta", "phi")
        return [self.chamber.axes[name] for name in names]

    def set_targets(self, text: str) -> None:
        pairs = list(zip(self._azimuth_elevation, map(float, text.split()), strict=True))
        if not all(axis.allows(target_deg) for axis, target_deg in pairs):
            raise ValueError("outside the limits")
        fault = self.faults.operation()
        for axis, target_deg in pairs:
            axis.seek(target_deg, fault)

    def get_positions(self) -> list[str]:
        return [f"{axis.shown_deg:.2f}" for axis in self._azimuth_elevation]

    def do_stop(self) -> None:
        for axis in self._azimuth_elevation:
            axis.stop()
