# Maturo NCD. On LAN its replies end in NUL. The choice of axis is sticky, and BU rises late.
spec: "1.1"
devices:
  maturo-ncd:
    delimiter: ""
    eom:
      TCPIP SOCKET: {q: "\n", r: "\0"}
      GPIB INSTR: {q: "\n", r: "\n"}
    error: "E - S"
    dialogues:
      - {q: "*IDN?", r: "maturo,NCD,simulated"}
      - {q: "SP", r: "    8"}
      - {q: "ST", action: stop}
    properties:
      axis: {default: "1", setter: {q: "LD {} DV", e: "E - D"}}
      target: {default: "0", setter: {q: "LD {} DG NP GO", e: "E - V"}, specs: {type: float}}
      busy: {default: "0", getter: {q: "BU", r: "{:>5}"}}
      low_limit: {default: "0", getter: {q: "CL", r: "{:5g}"}, specs: {type: float}}
      high_limit: {default: "360", getter: {q: "WL", r: "{:5g}"}, specs: {type: float}}
      position: {default: "0", getter: {q: "CP", r: "{:5.1f}"}, specs: {type: float}}
      fine_position: {default: "0", getter: {q: "RP", r: "{:.2f}"}, specs: {type: float}}
resources:
  TCPIP::192.0.2.1::5025::SOCKET: {device: maturo-ncd}
