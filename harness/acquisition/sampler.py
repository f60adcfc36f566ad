"""Takes one value, by a power reading or a sensitivity search, and puts it in the journal."""

from collections import defaultdict
from collections.abc import Callable

from drivers.faults import CallDropped, InstrumentFault
from drivers.roles import Source, Tester
from harness.acquisition.schedule import NOISE_READINGS
from harness.acquisition.station import Station
from harness.acquisition.threshold import BelowRange, Neighbourhood, ThresholdSearch
from harness.quantities import POLARISATIONS
from harness.runfolder.history import Sample, SampleKey, value_of
from harness.runfolder.journal import Journal
from harness.runfolder.resolved_plan import Scan
from harness.sphere.directions import Direction

_FIRST_GUESS_EIS_DBM = -92.0
_SAFE_LINK_MARGIN_DB = 10.0
_CONTROL_SUBFRAMES = 100


class Sampler:
    """For one scan. `between` runs before each reading, and may raise to stop the run."""

    def __init__(
        self,
        number: int,
        scan: Scan,
        station: Station,
        source: str | None,
        journal: Journal,
        between: Callable[[], None],
    ) -> None:
        self.number, self.scan, self.journal, self.history = number, scan, journal, journal.history
        self._station, self._source, self._between = station, source, between
        self.polarisation = POLARISATIONS[0]
        self._known: dict[tuple[float, str], Neighbourhood] = defaultdict(Neighbourhood)
        if scan.sensitivity:
            tester = station.drivers["tester"]
            assert isinstance(tester, Tester)
            self._tester = tester
            self._search = ThresholdSearch(
                scan.sensitivity, tester.settings.min_level, tester.settings.max_level
            )
            for spot, value in self.history.values.items():
                if spot.scan == number:
                    self._known[spot.frequency_hz, spot.polarisation].add(spot.direction, value.raw)

    def both_spots(self, frequency_hz: float, direction: Direction) -> list[SampleKey]:
        """Starting with the polarisation that is already selected."""
        order = sorted(POLARISATIONS, key=lambda name: name != self.polarisation)
        return [SampleKey(self.number, frequency_hz, direction, name) for name in order]

    def stored_power(self, frequency_hz: float, direction: Direction) -> float | None:
        spots, values = self.both_spots(frequency_hz, direction), self.history.values
        return (
            sum(values[spot].power(self.scan, spot) for spot in spots)
            if all(spot in values for spot in spots)
            else None
        )

    def _record(self, event: str, spot: SampleKey, purpose: str, **fields: object) -> Sample:
        theta_deg, phi_deg = self._station.read_back
        record = {
            "purpose": purpose,
            **spot.as_record(),
            **fields,
            "read_theta_deg": theta_deg,
            "read_phi_deg": phi_deg,
        }
        return value_of(self.journal.write(event, **record))

    def take(self, spot: SampleKey, purpose: str) -> Sample:
        self.polarisation = spot.polarisation
        if self.scan.sensitivity:
            return self._take_threshold(spot, purpose)
        self._between()
        station = self._station
        power_mw = station.attempt(lambda: station.read_mw(self._source, *spot[1:]))
        return self._record("power", spot, purpose, power_mw=power_mw)

    def take_noise_floor(self) -> None:
        """With the device silenced, where the bench can do that."""
        station, source = self._station, self._source
        driver = station.drivers.get(source or "")
        if self.scan.sensitivity or not source or not isinstance(driver, Source) or not driver.can_silence:
            return
        for polarisation in POLARISATIONS[::-1]:
            for frequency_hz in self.scan.frequencies_hz:

                def read(frequency_hz: float = frequency_hz, polarisation: str = polarisation) -> float:
                    station.silence(source)
                    return station.read_mw(None, frequency_hz, None, polarisation)

                while (
                    len(self.history.noise_mw.get((self.number, frequency_hz, polarisation), ()))
                    < NOISE_READINGS
                ):
                    self._between()
                    spot = SampleKey(self.number, frequency_hz, station.read_back, polarisation)
                    self._record("power", spot, "noise", power_mw=station.attempt(read))

    def _throughput(self, spot: SampleKey, purpose: str, level_dbm: float) -> float | None:
        station, tester = self._station, self._tester
        assert self.scan.sensitivity
        subframes = self.scan.sensitivity.subframes

        def measure() -> float | None:
            station.call("tester", spot.frequency_hz, (spot.direction, spot.polarisation), uplink=False)
            station.aim(spot.direction, spot.polarisation)
            tester.set_level(level_dbm)
            try:
                return tester.throughput_percent(subframes)
            except CallDropped:
                station.call_lost()
                return None

        self._between()
        percent = station.attempt(measure)
        self.journal.write(
            "throughput", purpose=purpose, **spot.as_record(), level_dbm=level_dbm, throughput_percent=percent
        )
        if percent is None:
            station.attempt(lambda: self._prove_link(spot, purpose))
        return percent

    def _prove_link(self, spot: SampleKey, purpose: str) -> None:
        """A dropped call says something of the level only if a new one holds where the link is good."""
        station, level_dbm = self._station, self._tester.settings.max_level
        station.call("tester", spot.frequency_hz, (spot.direction, spot.polarisation), uplink=False)
        aim = station.good_link or (spot.direction, spot.polarisation)
        station.aim(*aim)
        self._tester.set_level(level_dbm)
        percent = self._tester.throughput_percent(_CONTROL_SUBFRAMES)
        where = SampleKey(self.number, spot.frequency_hz, *aim).as_record()
        self.journal.write(
            "throughput", purpose=purpose, **where, level_dbm=level_dbm, throughput_percent=percent
        )

    def _expected_dbm(self, spot: SampleKey) -> float:
        own = self._known[spot.frequency_hz, spot.polarisation]
        alike = sorted(
            self._known, key=lambda key: (key[1] != spot.polarisation, abs(key[0] - spot.frequency_hz))
        )
        for known in (own, *(self._known[key] for key in alike if key[1] == spot.polarisation)):
            if (level_dbm := known.expected_dbm(spot.direction)) is not None:
                return level_dbm
        return _FIRST_GUESS_EIS_DBM + self.scan.path_loss[spot.polarisation].at(spot.frequency_hz)

    def _take_threshold(self, spot: SampleKey, purpose: str) -> Sample:
        station, settings = self._station, self._tester.settings
        try:
            found = self._search.find(
                self._expected_dbm(spot), lambda level: self._throughput(spot, purpose, level)
            )
        except BelowRange:
            cause = (
                f"the device still passes at min_level ({settings.min_level:g} dBm); "
                "lower it, or add attenuation"
            )
            raise InstrumentFault("tester", cause) from None
        value = self._record("threshold", spot, purpose, level_dbm=found.level_dbm, bound=found.bound)
        self._known[spot.frequency_hz, spot.polarisation].add(spot.direction, found.level_dbm)
        if found.level_dbm < settings.max_level - _SAFE_LINK_MARGIN_DB:
            station.good_link = spot.direction, spot.polarisation
        # Or the call could drop as the next move sweeps through a null.
        station.attempt(lambda: self._tester.set_level(settings.max_level))
        return value
