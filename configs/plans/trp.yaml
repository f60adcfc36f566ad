name: n78 handset
measure: trp
frequencies: [3.55 GHz]
grid: {type: constant-step, step: 15}
dut: {size: 15 cm}
budget: fr1-trp
limits: {min: 13 dBm}
