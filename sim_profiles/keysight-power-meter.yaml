# Keysight power meters and USB sensors. A reset selects dBm and 50 MHz.
spec: "1.1"
devices:
  keysight-power-meter:
    delimiter: ""
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    error:
      error_queue:
        - {q: "SYST:ERR?", default: '+0,"No error"', command_error: '-113,"Undefined header"'}
    dialogues:
      - {q: "*IDN?", r: "Keysight Technologies,U2004A,simulated,A1.03"}
      - {q: "*CLS", action: clear_errors}
      - {q: "*OPC?", r: "1"}
      - {q: "*RST", action: reset}
      - {q: "INIT:CONT OFF"}
      - {q: "TRIG:SOUR IMM"}
      - {q: "TRIG:DEL:AUTO ON"}
      - {q: "SENS:CORR:GAIN2:STAT OFF"}
      - {q: "SENS:AVER:COUN:AUTO OFF"}
      - {q: "SENS:AVER ON"}
    properties:
      frequency: {default: "50000000", setter: {q: "SENS:FREQ {}"}, specs: {type: float}}
      unit:
        default: "DBM"
        getter: {q: "UNIT:POW?", r: "{}"}
        setter: {q: "UNIT:POW {}"}
        specs: {type: str, valid: ["DBM", "W"]}
      averages: {default: "4", setter: {q: "SENS:AVER:COUN {}"}, specs: {type: float}}
      reading: {default: "0.000001", getter: {q: "READ?", r: "{:+.8E}"}, specs: {type: float}}
      held: {default: "0.000001", getter: {q: "FETC?", r: "{:+.8E}"}, specs: {type: float}}
      overload: {default: "0", getter: {q: "STAT:QUES:POW:COND?", r: "{}"}}
resources:
  TCPIP::192.0.2.1::5025::SOCKET: {device: keysight-power-meter}
