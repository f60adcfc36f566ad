"""The keys that the signal analysers share. Each measures the power in a channel."""

from pydantic import Field

from drivers.roles import ReceiverSettings
from drivers.settings import Bandwidth, Dbm

_SPAN_PER_BANDWIDTH = 1.5  # a judgement: the channel, and a quarter of its width on each side


class AnalyserSettings(ReceiverSettings):
    """The keys that every signal analyser takes."""

    bandwidth: Bandwidth = Field(100e6, description="The channel over which power is summed.")
    reference_level: Dbm = 0.0
    overload_check: bool = True

    @property
    def span_hz(self) -> float:
        """The width of the sweep."""
        return _SPAN_PER_BANDWIDTH * self.bandwidth
