"""The power method: a source makes the device radiate, and a receiver reads one frequency at a time."""

from collections.abc import Iterator
from functools import partial

from drivers.roles import Receiver, Source, Tester
from harness.acquisition.methods.call import RF_OFF, Aim, CallKeeper
from harness.acquisition.methods.method import Method, MethodTiming, OpenBench, Sampler, Stop, step_time_s
from harness.acquisition.station import Station
from harness.quantities import POLARISATIONS
from harness.runfolder.records import PowerReading, Purpose
from harness.runfolder.sample import Sample, SampleKey
from harness.sphere.directions import Direction

_NOISE_READINGS = 2  # for each frequency and polarisation


class PowerReader:
    """Drives a source and the receivers. Each method is one try: call it through `Station.attempt`.

    `source_name` is None if the bench has no control of the device, which must then transmit by itself.
    """

    def __init__(self, station: Station, call: CallKeeper, source_name: str | None) -> None:
        self._station = station
        self._call = call
        source = None if source_name is None else station.drivers[source_name]
        assert source is None or isinstance(source, Source)
        self._source = source

    @property
    def can_silence(self) -> bool:
        """Whether the device can be silenced unattended, as a noise reading needs."""
        return self._source is not None and self._source.can_silence

    def read_mw(self, frequency_hz: float, direction: Direction | None, polarisation: str) -> float:
        """Reads the power with the source on. With no direction, the device stays where it is."""
        source = self._source
        if source is None:
            return self._receive_mw(frequency_hz, direction, polarisation)
        if isinstance(source, Tester) and direction is not None:
            self._call.ensure_call(source, frequency_hz, Aim(direction, polarisation), uplink=True)
        else:
            transmit = partial(source.transmit, frequency_hz)
            self._station.ensure_state(source.name, frequency_hz, transmit, source.settings.retune)
        power_mw = self._receive_mw(frequency_hz, direction, polarisation)
        self._call.check_transmitting(source, frequency_hz, direction, polarisation)
        return power_mw

    def read_noise_mw(self, frequency_hz: float, polarisation: str) -> float:
        """Reads the power with the source off, wherever the device is."""
        self.silence()
        return self._receive_mw(frequency_hz, None, polarisation)

    def silence(self) -> None:
        """Turns the source off. If it is known to have been on, this waits as for a retune."""
        source = self._source
        assert source is not None
        was_in_use = self._station.known_state(source.name) is not None
        settle_s = source.settings.retune if was_in_use else 0.0
        self._station.ensure_state(source.name, RF_OFF, source.rf_off, settle_s)
        self._call.call_lost()

    def _receive_mw(self, frequency_hz: float, direction: Direction | None, polarisation: str) -> float:
        station = self._station
        name = station.bench.receiver_name(polarisation)
        # A receiver for each polarisation needs no switch.
        station.aim(direction, polarisation, by_switch=name == "receiver")
        receiver = station.drivers[name]
        assert isinstance(receiver, Receiver)
        station.ensure_state(name, frequency_hz, partial(receiver.tune, frequency_hz))
        return receiver.read_mw()


class PowerMethod(Method):
    """Measures EIRP, or a passive antenna's gain, by one reading of a receiver for each value."""

    @property
    def source_name(self) -> str | None:
        """The instrument that makes the device radiate, if the bench has one."""
        is_passive = self.plan.feed_dbm is not None
        return self.bench.source_name(is_passive)

    def instruments(self) -> set[str]:
        names = {self.bench.receiver_name(polarisation) for polarisation in POLARISATIONS}
        if self.source_name is not None:
            names.add(self.source_name)
        return names

    def timing(self) -> MethodTiming:
        bench = self.bench
        # One reading in each polarisation, which may be by two different receivers.
        both_s = sum(step_time_s(bench, bench.receiver_name(name), "reading_time") for name in POLARISATIONS)
        noise_floor_s = None
        if self.source_name is not None and bench.instruments[self.source_name].settings.driver != "manual":
            noise_floor_s = len(self.scan.frequencies_hz) * _NOISE_READINGS * both_s
        return MethodTiming(
            value_s=both_s / len(POLARISATIONS),
            retune_s=step_time_s(bench, self.source_name, "retune"),
            noise_floor_s=noise_floor_s,
            uses_switch="receiver" in bench.instruments,  # as against one for each polarisation
        )

    def reference_repeats(self, wanted: int) -> int:
        return wanted

    @property
    def resolution_db(self) -> float:
        return 0.0

    def sampler(self, open_bench: OpenBench) -> Sampler:
        return _PowerSampler(self, open_bench)


class _PowerSampler(Sampler):
    """Takes a scan's power readings."""

    def __init__(self, method: PowerMethod, open_bench: OpenBench) -> None:
        super().__init__(method, open_bench)
        self._reader = PowerReader(open_bench.station, open_bench.call, method.source_name)

    def take_noise_floor(self) -> None:
        """Reads the receiver with the device silenced, if the bench can silence it."""
        if not self._reader.can_silence:
            return
        for polarisation in reversed(POLARISATIONS):  # so that it ends on the one that the scan starts with
            for frequency_hz in self.scan.frequencies_hz:
                taken = self.history.noise_mw.get((self.number, frequency_hz, polarisation), [])
                for _ in range(_NOISE_READINGS - len(taken)):
                    self._take_noise_reading(frequency_hz, polarisation)

    def _take_noise_reading(self, frequency_hz: float, polarisation: str) -> None:
        self._check_for_stop()
        station = self._station
        power_mw = station.attempt(partial(self._reader.read_noise_mw, frequency_hz, polarisation))
        key = SampleKey(self.number, frequency_hz, station.read_back, polarisation)
        self.journal.write(PowerReading(Purpose.NOISE, key, power_mw, station.read_back))

    def _measure_stop(self, stop: Stop, purpose: Purpose) -> Iterator[Sample]:
        station = self._station
        for frequency_hz in stop.frequencies_hz:
            self._check_for_stop()
            read_mw = partial(self._reader.read_mw, frequency_hz, stop.direction, stop.polarisation)
            power_mw = station.attempt(read_mw)
            reading = PowerReading(purpose, self.key_at(stop, frequency_hz), power_mw, station.read_back)
            self.journal.write(reading)
            yield reading.sample
