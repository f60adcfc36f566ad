# A SCPI switch with independent relays: closing one path does not open the other.
spec: "1.1"
devices:
  scpi-switch:
    delimiter: ""
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    error:
      error_queue:
        - {q: "SYST:ERR?", default: '+0,"No error"', command_error: '-113,"Undefined header"'}
    dialogues:
      - {q: "*IDN?", r: "Keysight Technologies,34980A,simulated,1.0"}
      - {q: "*CLS", action: clear_errors}
      - {q: "*OPC?", r: "1"}
    properties:
      close: {setter: {q: "ROUT:CLOS {}"}}
      open: {setter: {q: "ROUT:OPEN {}"}}
      closed: {default: "0", getter: {q: "ROUT:CLOS? (@101)", r: "{}"}}
resources:
  TCPIP::192.0.2.1::5025::SOCKET: {device: scpi-switch}
