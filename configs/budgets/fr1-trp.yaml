# The standard's example figures, not your chamber's. Put in your own, and then remove "example".
name: FR1 TRP, hand phantom (TS 38.161 A.4.2)
example: true
quantities: [eirp]
lowest_frequency: 410 MHz
highest_frequency: 7.125 GHz
coverage_factor: 1.96
terms:
  # Measurement
  - {name: Mismatch, value: 0.26, distribution: u-shaped}
  - name: Receiver level
    value: [{up_to: 3 GHz, value: 0.42}, {up_to: 7.125 GHz, value: 0.54}]
    distribution: normal
  - {name: Quiet zone, value: 0.5, distribution: actual}
  - {name: Device drift, value: 0.2, distribution: rectangular, effect: drift}
  - {name: Phantom, value: 0.64, distribution: rectangular}
  - name: Sampling grid
    value: [{up_to: 3 GHz, value: 0}, {up_to: 7.125 GHz, value: 0.11}]
    distribution: actual
    effect: sampling        # the run's own figure replaces it, unless you add keep: true
  - {name: Random, value: 0.25, distribution: normal}
  # Calibration
  - name: Network analyser
    value: [{up_to: 3 GHz, value: 0.2}, {up_to: 7.125 GHz, value: 0.5}]
    distribution: normal
  - {name: Feed cable, value: 0.3, distribution: rectangular}
  - {name: Reference antenna gain, value: 0.58, distribution: normal}
  - {name: Quiet zone in calibration, value: 0.5, distribution: rectangular}
