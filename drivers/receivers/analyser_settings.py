"""Channel power on Keysight X-series and Rohde & Schwarz FSW/FSV analysers."""

from pydantic import Field

from drivers.roles import ReceiverSettings
from drivers.settings import Bandwidth, Dbm

_SPAN_PER_BANDWIDTH = 1.5


class AnalyserSettings(ReceiverSettings):
    bandwidth: Bandwidth = Field(100e6, description="The channel over which power is summed.")
    reference_level: Dbm = 0.0
    overload_check: bool = True
