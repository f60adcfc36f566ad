# Rohde & Schwarz NRP sensors. A reset selects watts, and FETCH? gives the last finished result.
spec: "1.1"
devices:
  rs-nrp:
    delimiter: ""
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
      GPIB INSTR: {q: "\n", r: "\n"}
    error:
      error_queue:
        - {q: "SYST:ERR?", default: '+0,"No error"', command_error: '-113,"Undefined header"'}
    dialogues:
      - {q: "*IDN?", r: "Rohde&Schwarz,NRP18S,simulated,02.50"}
      - {q: "*CLS", action: clear_errors}
      - {q: "*OPC?", r: "1"}
      - {q: "*RST", action: reset}
      - {q: "INIT:CONT OFF"}
      - {q: "SENS:AVER:COUN:AUTO OFF"}
      - {q: "SENS:AVER:STAT ON"}
      - {q: "INIT:IMM", action: start}
    properties:
      unit:
        default: "W"
        getter: {q: "UNIT:POW?", r: "{}"}
        setter: {q: "UNIT:POW {}"}
        specs: {type: str, valid: ["DBM", "W"]}
      measuring: {default: "0", getter: {q: "STAT:OPER:COND?", r: "{}"}}
      held: {default: "0.000001", getter: {q: "FETCH?", r: "{:.8E},0"}, specs: {type: float}}
      overload: {default: "0", getter: {q: "STAT:QUES:POW:COND?", r: "{}"}}
      frequency:
        default: "50000000"
        getter: {q: "SENS:FREQ?", r: "{}"}
        setter: {q: "SENS:FREQ {}"}
        specs: {type: float}
      averages:
        default: "4"
        getter: {q: "SENS:AVER:COUN?", r: "{}"}
        setter: {q: "SENS:AVER:COUN {}"}
        specs: {type: float}
      aperture:
        default: "0.02"
        getter: {q: "SENS:POW:AVG:APER?", r: "{}"}
        setter: {q: "SENS:POW:AVG:APER {}"}
        specs: {type: float}
      function:
        default: "POW:AVG"
        getter: {q: "SENS:FUNC?", r: "{}"}
        setter: {q: "SENS:FUNC {}"}
      trigger:
        default: "IMM"
        getter: {q: "TRIG:SOUR?", r: "{}"}
        setter: {q: "TRIG:SOUR {}"}
      average_kind:
        default: "REP"
        getter: {q: "SENS:AVER:TCON?", r: "{}"}
        setter: {q: "SENS:AVER:TCON {}"}
      offset_state:
        default: "0"
        getter: {q: "SENS:CORR:OFFS:STAT?", r: "{}"}
        setter: {q: "SENS:CORR:OFFS:STAT {}"}
      duty_cycle_state:
        default: "0"
        getter: {q: "SENS:CORR:DCYC:STAT?", r: "{}"}
      falling_edges: {default: "0", setter: {q: "STAT:OPER:MEAS:NTR {}"}}
      rising_edges: {default: "2", setter: {q: "STAT:OPER:MEAS:PTR {}"}}
      measuring_event:
        default: "0"
        getter: {q: "STAT:OPER:MEAS:EVEN?", r: "{}"}
resources:
  TCPIP::192.0.2.1::5025::SOCKET: {device: rs-nrp}
