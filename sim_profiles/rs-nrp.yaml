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
      - {q: "SENS:FUNC \"POW:AVG\""}
      - {q: "TRIG:SOUR IMM"}
      - {q: "SENS:AVER:COUN:AUTO OFF"}
      - {q: "SENS:AVER:STAT ON"}
      - {q: "SENS:AVER:TCON REP"}
      - {q: "SENS:CORR:OFFS:STAT OFF"}
      - {q: "INIT:IMM", action: start}
    properties:
      frequency: {default: "50000000", setter: {q: "SENS:FREQ {}"}, specs: {type: float}}
      unit:
        default: "W"
        getter: {q: "UNIT:POW?", r: "{}"}
        setter: {q: "UNIT:POW {}"}
        specs: {type: str, valid: ["DBM", "W"]}
      averages: {default: "4", setter: {q: "SENS:AVER:COUN {}"}, specs: {type: float}}
      aperture: {default: "0.02", setter: {q: "SENS:POW:AVG:APER {}"}, specs: {type: float}}
      measuring: {default: "0", getter: {q: "STAT:OPER:COND?", r: "{}"}}
      held: {default: "0.000001", getter: {q: "FETCH?", r: "{:.8E},0"}, specs: {type: float}}
      overload: {default: "0", getter: {q: "STAT:QUES:POW:COND?", r: "{}"}}
resources:
  TCPIP::192.0.2.1::5025::SOCKET: {device: rs-nrp}
