# The chamber that runs when no bench is given. Its addresses are for documentation and are never opened.
positioner:
  driver: ets-emcenter
  resource: TCPIP::192.0.2.10::INSTR
  theta: {axis: 1A, min: 0, max: 165, speed: 10}
  phi: {axis: 1B, min: 0, max: 360, speed: 20}
  settle: 0.2 s
switch:
  driver: scpi-switch
  resource: TCPIP::192.0.2.11::5025::SOCKET
  paths: {theta: "(@101)", phi: "(@102)"}
receiver:
  driver: keysight-power-meter
  resource: TCPIP::192.0.2.12::5025::SOCKET
tester:
  driver: rs-cmx500-nr
  resource: TCPIP::192.0.2.13::5025::SOCKET
generator:
  driver: scpi-generator
  resource: TCPIP::192.0.2.14::5025::SOCKET
dut: tester
path_loss: {theta: 52.1 dB, phi: 52.6 dB}
simulation:
  dut: {pattern: dipole-cluster, wavelengths: 1.2, trp: 23 dBm, trs: -100 dBm}
  noise: 0.03 dB
  seed: 1
