# Rohde & Schwarz CMX500, NR signalling. Its result names the cell, and has DTX before BLER.
spec: "1.1"
devices:
  rs-cmx500-nr:
    delimiter: ""
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    error:
      error_queue:
        - {q: "SYST:ERR?", default: '+0,"No error"', command_error: '-113,"Undefined header"'}
    dialogues:
      - {q: "*IDN?", r: "Rohde&Schwarz,CMX500,simulated,7.70"}
      - {q: "*CLS", action: clear_errors}
      - {q: "*OPC?", r: "1"}
      - {q: "CONF:SIGN:MEAS:BLER:REP SING"}
      - {q: "ABOR:SIGN:MEAS:BLER"}
      - {q: "INIT:SIGN:MEAS:BLER", action: start}
    properties:
      level: {setter: {q: "CONF:SIGN:NRAD:CELL:POW:DL:SEPR {}"}}
      full_channel_level:
        default: "-57.22"
        getter: {q: "CONF:SIGN:NRAD:CELL:POW:DL:TCEL? 'NR Cell 0'", r: "{:.4f}"}
        specs: {type: float}
      frequency: {setter: {q: "CONF:SIGN:NRAD:CELL:RFS:DL:CFR:FREQ {}"}}
      uplink_frequency: {setter: {q: "CONF:SIGN:NRAD:CELL:RFS:UL:CFR:FREQ {}"}}
      cell: {setter: {q: "SOUR:SIGN:NRAD:CELL:STAT {}"}}
      rrc_state: {default: "CONN", getter: {q: "FETC:SIGN:UE:RRCS?", r: "{}"}}
      power_control: {setter: {q: "CONF:SIGN:NRAD:CELL:POW:CONT:TPC {}"}}
      subframes: {setter: {q: "CONF:SIGN:MEAS:BLER:SCON {}"}}
      measurement_state: {default: "RDY", getter: {q: "FETC:SIGN:MEAS:BLER:STAT?", r: "{}"}}
      result:
        default: ["0", "100", "0", "0", "0", "NR Cell 0"]
        getter: {q: "FETC:SIGN:MEAS:BLER:REL?", r: "{0[0]},\"{0[5]}\",{0[1]},{0[2]},{0[3]},{0[4]},{0[1]}"}
resources:
  TCPIP::192.0.2.1::5025::SOCKET: {device: rs-cmx500-nr}
