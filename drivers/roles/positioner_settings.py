"""The positioner role. Drivers give a few primitives; what counts as having arrived is decided here."""

import re
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from drivers.settings import (
    Choice,
    Command,
    Degrees,
    DegreesPerSecond,
    InstrumentSettings,
    Resource,
    Seconds,
    Settings,
)


class AxisSettings(Settings):
    axis: Command | None = Field(None, description="The axis's address on its controller.")
    resource: Resource | None = Field(None, description="For a controller with an address for each axis.")
    min: Degrees = Field(0.0, description="The lowest angle to command, as the controller shows it.")
    max: Degrees = Field(360.0, description="The highest angle to command, as the controller shows it.")
    speed: DegreesPerSecond = Field(10.0, description="How fast it turns, for routes and deadlines.")
    offset: Degrees = Field(0.0, description="What the controller shows when the angle is zero.")
    reversed: bool = Field(False, description="Whether the controller counts the other way.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g})")
        return self


class ProbeAxisSettings(AxisSettings):
    theta: Degrees = Field(0.0, description="Where the probe receives the theta polarisation.")
    phi: Degrees = Field(90.0, description="Where it receives the phi polarisation.")

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if not all(self.min <= angle <= self.max for angle in (self.theta, self.phi)):
            raise ValueError("theta and phi must lie between min and max")
        if abs((self.theta - self.phi) % 180 - 90) > 5:
            raise ValueError("theta and phi must be 90 degrees apart")
        return self


class PositionerSettings(InstrumentSettings):
    geometry: Annotated[Literal["conical-cut", "great-circle"], Choice] = "conical-cut"
    theta: AxisSettings
    phi: AxisSettings
    probe: ProbeAxisSettings | None = Field(None, description="An axis that turns a one-port probe.")
    settle: Seconds = Field(0.2, description="The wait after each move.")
    tolerance: Degrees = Field(0.5, gt=0, le=10, description="How far the read-back may be from the target.")
    poll: Seconds = Field(0.05, description="The wait between asking whether a move is done.")
    stall_time: Seconds = Field(5.0, gt=0, description="So long without progress is a stall.")

    address_pattern: ClassVar[tuple[str, str] | None] = None  # a regular expression, and the same in words

    @property
    def has_busy_flag(self) -> bool:
        return True

    @property
    def axes(self) -> dict[str, AxisSettings]:
        return {"theta": self.theta, "phi": self.phi} | ({"probe": self.probe} if self.probe else {})

    @model_validator(mode="after")
    def _addressed(self) -> Self:
        if self.address_pattern:
            pattern, example = self.address_pattern
            for name, axis in self.axes.items():
                if not re.fullmatch(pattern, axis.axis or "", re.I):
                    raise ValueError(f"{name} needs an axis, {example}")
        places = [
            ((axis.axis or "").upper(), axis.resource)
            for axis in self.axes.values()
            if axis.axis or axis.resource
        ]
        if len(set(places)) < len(places):
            raise ValueError("two axes have the same address")
        return self
