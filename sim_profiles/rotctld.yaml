# Hamlib's rotctld. It has no busy flag, and does not answer what it does not know, such as *IDN?.
spec: "1.1"
devices:
  rotctld:
    delimiter: ""
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "_", r: "Dummy rotator"}
      - {q: "S", r: "RPRT 0", action: stop}
    properties:
      targets: {default: "0 0", setter: {q: "P {}", r: "RPRT 0", e: "RPRT -1"}}
      limits:
        default: ["-180", "450", "0", "90"]
        getter:
          q: ';\dump_state'
          r: "dump_state:;rotctld Protocol Ver: 1;Rotor Model: 1;\
            Minimum Azimuth: {0[0]};Maximum Azimuth: {0[1]};Minimum Elevation: {0[2]};Maximum Elevation: {0[3]};\
            South Zero: 0;rot_type=AzEl;done;RPRT 0"
      positions:
        default: ["0.00", "0.00"]
        getter: {q: ";p", r: "get_pos:;Azimuth: {0[0]};Elevation: {0[1]};RPRT 0"}
resources:
  TCPIP::192.0.2.1::5025::SOCKET: {device: rotctld}
