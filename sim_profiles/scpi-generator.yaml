# A Keysight-style generator. It does not know Rohde & Schwarz's command for modulation off.
spec: "1.1"
devices:
  scpi-generator:
    delimiter: ""
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    error:
      error_queue:
        - {q: "SYST:ERR?", default: '+0,"No error"', command_error: '-113,"Undefined header"'}
    dialogues:
      - {q: "*IDN?", r: "Keysight Technologies,N5182B,simulated,B.01"}
      - {q: "*CLS", action: clear_errors}
      - {q: "*OPC?", r: "1"}
      - {q: "OUTP:MOD OFF"}
      - {q: "SOUR:POW:OFFS 0"}
      - {q: "UNIT:POW DBM"}
    properties:
      frequency:
        default: "1000000000"
        getter: {q: "SOUR:FREQ?", r: "{}"}
        setter: {q: "SOUR:FREQ {}"}
        specs: {type: float}
      level:
        default: "-130"
        getter: {q: "SOUR:POW?", r: "{}"}
        setter: {q: "SOUR:POW {}"}
        specs: {type: float}
      output: {default: "0", getter: {q: "OUTP:STAT?", r: "{}"}, setter: {q: "OUTP:STAT {}"}}
resources:
  TCPIP::192.0.2.1::5025::SOCKET: {device: scpi-generator}
