# ETS-Lindgren EMCenter with an EMControl card, in the newer manual's dialect.
# *OPC? answers at once. Set commands are answered only when they fail.
spec: "1.1"
devices:
  ets-emcenter:
    delimiter: ""
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    error: "ERROR 1"
    dialogues:
      - {q: "*IDN?", r: "ETS-Lindgren EMCenter version 4.3.4"}
    channels:
      cards:
        ids: ["1A", "1B", "2A", "2B"]
        dialogues:
          - {q: "{ch_id}:TYP?", r: "TT NRM CONT"}
          - {q: "{ch_id}:SPEED?", r: "100.0"}
          - {q: "{ch_id}:ST", action: stop}
        properties:
          target: {default: "0", setter: {q: "{ch_id}:SK {}", e: "ERROR 2"}, specs: {type: float}}
          target_clockwise: {default: "0", setter: {q: "{ch_id}:SKP {}", e: "ERROR 2"}, specs: {type: float}}
          target_anticlockwise:
            default: "0"
            setter: {q: "{ch_id}:SKN {}", e: "ERROR 2"}
            specs: {type: float}
          done: {default: "1", getter: {q: "{ch_id}:*OPC?", r: "{}"}}
          errors: {default: "0", getter: {q: "{ch_id}:ERR?", r: "{}"}}
          low_limit: {default: "0", getter: {q: "{ch_id}:CL?", r: "{:.1f}"}, specs: {type: float}}
          high_limit: {default: "360", getter: {q: "{ch_id}:WL?", r: "{:.1f}"}, specs: {type: float}}
          position: {default: "0", getter: {q: "{ch_id}:CP?", r: "{:.1f} DEGREES"}, specs: {type: float}}
resources:
  TCPIP::192.0.2.1::5025::SOCKET: {device: ets-emcenter}
