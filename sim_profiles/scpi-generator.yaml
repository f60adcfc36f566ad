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
      unit:
        default: "DBM"
        getter: {q: "UNIT:POW?", r: "{}"}
        setter: {q: "UNIT:POW {}"}
      modulation:
        default: "0"
        getter: {q: "OUTP:MOD?", r: "{}"}
        setter: {q: "OUTP:MOD {}"}
      level_offset:
        default: "0"
        getter: {q: "SOUR:POW:OFFS?", r: "{}"}
        setter: {q: "SOUR:POW:OFFS {}"}
        specs: {type: float}
      frequency_offset:
        default: "0"
        getter: {q: "SOUR:FREQ:OFFS?", r: "{}"}
        setter: {q: "SOUR:FREQ:OFFS {}"}
        specs: {type: float}
      multiplier:
        default: "1"
        getter: {q: "SOUR:FREQ:MULT?", r: "{}"}
        setter: {q: "SOUR:FREQ:MULT {}"}
        specs: {type: float}
      frequency_mode:
        default: "CW"
        getter: {q: "SOUR:FREQ:MODE?", r: "{}"}
        setter: {q: "SOUR:FREQ:MODE {}"}
      level_mode:
        default: "FIX"
        getter: {q: "SOUR:POW:MODE?", r: "{}"}
        setter: {q: "SOUR:POW:MODE {}"}
      relative_level:
        default: "0"
        getter: {q: "SOUR:POW:REF:STAT?", r: "{}"}
        setter: {q: "SOUR:POW:REF:STAT {}"}
      relative_frequency:
        default: "0"
        getter: {q: "SOUR:FREQ:REF:STAT?", r: "{}"}
        setter: {q: "SOUR:FREQ:REF:STAT {}"}
      flatness_correction:
        default: "0"
        getter: {q: "SOUR:CORR:STAT?", r: "{}"}
resources:
  TCPIP::192.0.2.1::5025::SOCKET: {device: scpi-generator}
