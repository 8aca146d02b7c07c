name: beam
variables:
  - {name: width, min: 10, max: 50}
  - {name: height, min: 10, max: 100}
objectives:
  - {name: mass}
  - {name: deflection}
evaluations: 60
seed: 1
