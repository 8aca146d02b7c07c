# A one-transistor amplifier from stock parts. More gain costs bandwidth, and both cost power.
name: amplifier
variables:
  - {name: supply, min: 3, max: 15, step: 0.5}
  # Resistors of the E6 and E12 series, in ohms.
  - {name: r1, choices: [33000, 47000, 68000, 100000, 150000, 220000, 330000]}
  - {name: r2, choices: [10000, 15000, 22000, 33000, 47000, 68000]}
  - {name: rc, choices: [1000, 1200, 1500, 1800, 2200, 2700, 3300, 3900, 4700, 5600, 6800, 8200]}
  - {name: re, choices: [220, 330, 470, 680, 1000, 1500, 2200, 3300]}
  - {name: rg, min: 10, max: 300, step: 10}
objectives:
  - {name: gain_db, goal: maximize}
  - {name: bandwidth_mhz, goal: maximize}
  - {name: power_mw}
constraints:
  - {name: headroom_v, min: 1}
evaluations: 300
seed: 1
