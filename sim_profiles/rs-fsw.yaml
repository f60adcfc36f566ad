# Rohde & Schwarz FSW and FSV analysers. The result is that of the last sweep, however old.
spec: "1.1"
devices:
  rs-fsw:
    delimiter: ""
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    error:
      error_queue:
        - {q: "SYST:ERR?", default: '+0,"No error"', command_error: '-113,"Undefined header"'}
    dialogues:
      - {q: "*IDN?", r: "Rohde&Schwarz,FSW-26,simulated,6.30"}
      - {q: "*CLS", action: clear_errors}
      - {q: "*OPC?", r: "1"}
      - {q: "*RST", action: reset}
      - {q: "INIT:CONT OFF"}
      - {q: "CALC:MARK:FUNC:POW:SEL CPOW"}
      - {q: "CALC:MARK:FUNC:POW:SEL ACP"}
      - {q: "SENS:POW:ACH:ACP 0"}
      - {q: "DET RMS"}
      - {q: "DISP:WIND:TRAC:Y:SPAC LOG"}
      - {q: "CALC:UNIT:POW DBM"}
      - {q: "INIT", action: sweep}
    properties:
      frequency: {default: "50000000", setter: {q: "FREQ:CENT {}"}, specs: {type: float}}
      span: {default: "3000000", setter: {q: "FREQ:SPAN {}"}, specs: {type: float}}
      bandwidth: {default: "2000000", setter: {q: "SENS:POW:ACH:BWID:CHAN {}"}, specs: {type: float}}
      reference_level: {default: "0", setter: {q: "DISP:WIND:TRAC:Y:SCAL:RLEV {}"}, specs: {type: float}}
      held: {default: "-30", getter: {q: "CALC:MARK:FUNC:POW:RES? CPOW", r: "{:.7f}"}, specs: {type: float}}
      overload: {default: "0", getter: {q: "STAT:QUES:POW:COND?", r: "{}"}}
resources:
  TCPIP::192.0.2.1::5025::SOCKET: {device: rs-fsw}
