format: 1
extends: train_whole_plant.yaml
name: Whole plant with deammonification
description: As train_whole_plant, with a moving bed in which ammonia oxidisers and anammox take the nitrogen out of the reject water.
model: [bepr, minerals, nitrite]

units:
  # The struvite has taken alkalinity. Without more, the pH falls and the ammonia oxidisers stop.
  caustic: {type: dosing, chemical: caustic, flow: 0.33, strength: 380000}
  deammonification:
    type: cstr
    volume: 120
    temperature: 30
    do_setpoint: 0.5  # with more, nitrite oxidisers displace the anammox
    carriers: {fill: 0.5, specific_area: 800, thickness: 600 µm}  # thick enough to be anoxic within

connections:
  - recovery -> caustic -> deammonification -> pst
