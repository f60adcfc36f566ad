# ETS-Lindgren EMCenter with an EMSwitch card.
spec: "1.1"
devices:
  ets-emswitch:
    delimiter: ""
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    error: "ERROR 1"
    dialogues:
      - {q: "*IDN?", r: "ETS-Lindgren EMCenter version 4.3.4"}
    channels:
      cards:
        ids: ["4", "5"]
        properties:
          relay:
            default: "NC"
            getter: {q: "{ch_id}:INT_RELAY_A?", r: "{}"}
            setter: {q: "{ch_id}:INT_RELAY_A_{}"}
resources:
  TCPIP::192.0.2.1::5025::SOCKET: {device: ets-emswitch}
