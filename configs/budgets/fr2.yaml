# The standard's example figures, not your chamber's. Put in your own, and then remove "example".
name: FR2 compact range, power class 3, to 32.125 GHz (TR 38.903 B.3.2)
example: true
quantities: [eirp]
lowest_frequency: 24.25 GHz
highest_frequency: 32.125 GHz
coverage_factor: 1.96
terms:
  # Measurement
  - {name: Quiet zone, value: 0.6, distribution: actual}
  - {name: Mismatch, value: 1.30, distribution: actual}
  - {name: Power measuring equipment, value: [{up_to: 32.125 GHz, value: 2.16}], distribution: normal}
  - {name: Amplifier, value: 2.10, distribution: normal}
  - {name: Random, value: 0.50, distribution: normal}
  - {name: Cross-polar leakage, value: 0.01, distribution: u-shaped}
  - {name: Multiple antennas, value: 0.15, distribution: actual}
  - {name: Sampling grid, value: 0.25, distribution: actual, measures: trp, effect: sampling}
  - {name: Re-positioning, value: 0.08, distribution: rectangular, measures: beam-peak}
  # Calibration
  - {name: Network analyser, value: 1.50, distribution: normal}
  - {name: Reference antenna gain, value: 0.60, distribution: normal}
  - {name: Pointing, value: 0.01, distribution: rectangular}
  - {name: Quiet zone in calibration, value: 0.4, distribution: actual}
  - {name: Feed cable, value: 0.14, distribution: normal}
  # Systematic
  - {name: Noise, value: 0.1, distribution: systematic, effect: noise}
  - {name: Beam peak search, value: 0.5, distribution: systematic, measures: beam-peak, effect: beam-search}
