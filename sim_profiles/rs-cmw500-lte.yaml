# Rohde & Schwarz CMW500, LTE signalling. Levels are per resource element.
# An attached device must still be told to connect.
spec: "1.1"
devices:
  rs-cmw500-lte:
    delimiter: ""
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    error:
      error_queue:
        - {q: "SYST:ERR?", default: '+0,"No error"', command_error: '-113,"Undefined header"'}
    dialogues:
      - {q: "*IDN?", r: "Rohde&Schwarz,CMW,simulated,4.0.20"}
      - {q: "*CLS", action: clear_errors}
      - {q: "*OPC?", r: "1"}
      - {q: "CONF:LTE:SIGN1:RFS:PCC:EATT:OUTP1 0"}
      - {q: "CONF:LTE:SIGN1:EBL:REP SING"}
      - {q: "CONF:LTE:SIGN1:EBL:SCON NONE"}
      - {q: "CONF:LTE:SIGN1:EBL:ERC ERC1"}
      - {q: "CONF:LTE:SIGN1:CONN:DLP ON"}
      - {q: "CALL:LTE:SIGN1:PSW:ACT CONN", action: connect}
      - {q: "ABOR:LTE:SIGN1:EBL"}
      - {q: "INIT:LTE:SIGN1:EBL", action: start}
    properties:
      level: {setter: {q: "CONF:LTE:SIGN1:DL:PCC:RSEP:LEV {}"}}
      full_channel_level:
        default: "-57.22"
        getter: {q: "SENS:LTE:SIGN1:DL:PCC:FCP?", r: "{:.6E}"}
        specs: {type: float}
      frequency: {setter: {q: "CONF:LTE:SIGN1:RFS:PCC:CHAN:DL {}"}}
      uplink_frequency: {setter: {q: "CONF:LTE:SIGN1:RFS:PCC:CHAN:UL {}"}}
      cell: {setter: {q: "SOUR:LTE:SIGN1:CELL:STAT {}"}}
      cell_state: {default: "ON,ADJ", getter: {q: "SOUR:LTE:SIGN1:CELL:STAT:ALL?", r: "{}"}}
      call_state: {default: "CEST", getter: {q: "FETC:LTE:SIGN1:PSW:STAT?", r: "{}"}}
      power_control: {setter: {q: "CONF:LTE:SIGN1:UL:PCC:PUSC:TPC:SET {}"}}
      subframes: {setter: {q: "CONF:LTE:SIGN1:EBL:SFR {}"}}
      measurement_state: {default: "RDY", getter: {q: "FETC:LTE:SIGN1:EBL:STAT?", r: "{}"}}
      result:
        default: ["0", "100", "0", "0", "0", "NR Cell 0"]
        getter: {q: "FETC:LTE:SIGN1:EBL:PCC:REL?", r: "{0[0]},{0[1]},{0[2]},{0[4]},{0[1]},{0[3]}"}
resources:
  TCPIP::192.0.2.1::5025::SOCKET: {device: rs-cmw500-lte}
