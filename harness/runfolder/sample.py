"""One measured value, and the key that says where and how it was measured."""

from typing import NamedTuple

from harness.quantities import QUANTITIES, Losses
from harness.runfolder.resolved_plan import Scan
from harness.sphere.directions import Direction


class SampleKey(NamedTuple):
    """Where and how one value is measured."""

    scan: int  # an index into the plan's scans
    frequency_hz: float
    direction: Direction
    polarisation: str


class Sample(NamedTuple):
    """One value as the instrument gave it, before any path loss is applied."""

    raw: float  # mW at the receiver, or the tester's level in dBm at the threshold
    read_back: Direction  # where the positioner said it was
    bound: bool = False  # the device failed even at the tester's highest level

    def power(self, scan: Scan, key: SampleKey) -> float:
        """EIRP in mW, or 1/EIS in 1/mW. A bound counts as zero, so that it never flatters the device."""
        if self.bound:
            return 0.0
        return self.power_at_most(scan, key)

    def power_at_most(self, scan: Scan, key: SampleKey) -> float:
        """The same as `power`, but a bound counts as if the device had just passed at that level."""
        loss_db = scan.path_loss[key.polarisation].at(key.frequency_hz)
        return QUANTITIES[scan.quantity].power_of_reading(self.raw, Losses(loss_db))
