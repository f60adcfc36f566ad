# ETS-Lindgren 2090: one address for each axis. It starts in N1, which drops fractions of a degree.
spec: "1.1"
devices:
  ets-2090:
    delimiter: ""
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: "EMCO,2090-TT,0,REV 3.11"}
      - {q: "N2", action: tenths}
      - {q: "TYP?", r: "TT NRM CONT"}
      - {q: "S?", r: "8"}
      - {q: "ST", action: stop}
    properties:
      target: {default: "0", setter: {q: "SK {}"}, specs: {type: float}}
      target_clockwise: {default: "0", setter: {q: "SKP {}"}, specs: {type: float}}
      target_anticlockwise: {default: "0", setter: {q: "SKN {}"}, specs: {type: float}}
      done: {default: "1", getter: {q: "*OPC?", r: "{}"}}
      errors: {default: "0", getter: {q: "ERR?", r: "{}"}}
      events: {default: "0", getter: {q: "*ESR?", r: "{}"}}
      low_limit: {default: "0", getter: {q: "CL?", r: "{:.1f}"}, specs: {type: float}}
      high_limit: {default: "360", getter: {q: "WL?", r: "{:.1f}"}, specs: {type: float}}
      shown: {default: "000", getter: {q: "CP?", r: "{}"}}
resources:
  GPIB::8::INSTR: {device: ets-2090}
