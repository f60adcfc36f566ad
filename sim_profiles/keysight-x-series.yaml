# Keysight X-series analysers, measuring channel power. The reply is power, then density.
spec: "1.1"
devices:
  keysight-x-series:
    delimiter: ""
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    error:
      error_queue:
        - {q: "SYST:ERR?", default: '+0,"No error"', command_error: '-113,"Undefined header"'}
    dialogues:
      - {q: "*IDN?", r: "Keysight Technologies,N9020B,simulated,A.30"}
      - {q: "*CLS", action: clear_errors}
      - {q: "*OPC?", r: "1"}
      - {q: "*RST", action: reset}
      - {q: "INIT:CONT OFF"}
      - {q: "INST:SEL SA"}
      - {q: "CONF:CHP"}
      - {q: "CHP:AVER OFF"}
      - {q: "FORM ASC"}
      - {q: "CORR:SA:GAIN 0"}
      - {q: "CORR:CSET:ALL OFF"}
    properties:
      frequency: {default: "50000000", setter: {q: "FREQ:CENT {}"}, specs: {type: float}}
      span: {default: "3000000", setter: {q: "CHP:FREQ:SPAN {}"}, specs: {type: float}}
      bandwidth: {default: "2000000", setter: {q: "CHP:BAND:INT {}"}, specs: {type: float}}
      attenuation: {default: "10", setter: {q: "POW:ATT {}"}, specs: {type: float}}
      reference_level: {default: "0", setter: {q: "DISP:CHP:VIEW:WIND:TRAC:Y:RLEV {}"}, specs: {type: float}}
      channel_power: {default: ["-30.0", "-93.0"], getter: {q: "READ:CHP?", r: "{0[0]},{0[1]}"}}
      overload: {default: "0", getter: {q: "STAT:QUES:INT:COND?", r: "{}"}}
resources:
  TCPIP::192.0.2.1::5025::SOCKET: {device: keysight-x-series}
