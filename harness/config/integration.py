"""The options of `report` and `integrate`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from drivers.settings import Choice, Settings
from harness.config.grid_settings import Policy, Rule, one_of
from harness.config.plan import Decision, ThetaBand
from harness.config.validation import Hertz, Metres, Text
from harness.formats.headings import ANGLE_UNITS, FREQUENCY_UNITS, LEVEL_UNITS, unit_in
from harness.formats.pattern_samples import ReadOptions
from harness.formats.pattern_tables import COLUMN_ROLES

_UNIT = BeforeValidator(lambda text: unit_in(str(text)) or text)


class ReportSettings(Settings):
    quadrature: Rule | None = None
    unreachable: Policy | None = None
    budget: Text | None = None
    decision: Decision | None = None


class IntegrationSettings(ReportSettings):
    quantity: Annotated[Literal["eirp", "eis", "gain"], Choice] | None = None
    band: ThetaBand | None = None
    size: Metres | None = None
    frequency: Hertz | None = None
    min: Text | None = None  # a power or an efficiency, as the file proves to hold
    max: Text | None = None
    unit: Annotated[str, _UNIT, one_of(LEVEL_UNITS)] | None = None
    angle_unit: Annotated[str, _UNIT, one_of(ANGLE_UNITS)] | None = None
    frequency_unit: Annotated[str, _UNIT, one_of(FREQUENCY_UNITS)] | None = None
    column: dict[Annotated[str, Choice, one_of(COLUMN_ROLES)], Text] | None = None
    sheet: Text | None = None
    fill_holes: bool = False
    average_repeats: bool = False

    def read_options(self) -> ReadOptions:
        return ReadOptions(
            self.quantity,
            self.unit,
            self.angle_unit,
            self.frequency_unit,
            self.column or {},
            self.sheet,
            self.fill_holes,
            self.average_repeats,
        )
