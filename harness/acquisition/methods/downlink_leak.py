"""Chooses the tester's level for power readings, from how much of its downlink reaches the receiver."""

from collections.abc import Mapping

from harness.sphere.directions import decibels

# Judgements.
_SEEN_OVER_FLOOR = 2.0  # a leak counts if it at least doubles what the receiver reads with the cell off
_HARMLESS_EIRP_DBM = -10.0  # in both polarisations, this adds 0.01 dB to a TRP of 20 dBm
_LEAST_LEVEL_AT_DEVICE_DBM = -85.0  # about 10 dB over a phone's sensitivity, so that the call holds

# A few readings in milliwatts, by polarisation.
Readings = Mapping[str, list[float]]


def leaks_mw(cell_off: Readings, cell_on: Readings) -> dict[str, float]:
    """What the downlink adds to a reading, in each polarisation where it stands out of the noise."""
    leaks = {}
    for polarisation, readings_mw in cell_on.items():
        floor_mw = max(abs(reading_mw) for reading_mw in cell_off[polarisation])
        steady_mw = min(readings_mw)  # a burst from the device, as it looks for the cell, is no leak
        if steady_mw > _SEEN_OVER_FLOOR * floor_mw:
            leaks[polarisation] = steady_mw - floor_mw
    return leaks


def quiet_level_dbm(
    level_dbm: float, leak_mw: float, receiver_loss_db: float, tester_loss_db: float
) -> float:
    """The level at which a leak seen at `level_dbm` is harmless, or the lowest that keeps the call."""
    excess_db = decibels(leak_mw) + receiver_loss_db - _HARMLESS_EIRP_DBM
    lowest_dbm = _LEAST_LEVEL_AT_DEVICE_DBM + tester_loss_db
    return min(level_dbm, round(max(level_dbm - excess_db, lowest_dbm)))
