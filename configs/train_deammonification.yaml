format: 1
extends: train_whole_plant.yaml
name: Whole plant with deammonification
description: As train_whole_plant, with a moving bed in which ammonia oxidisers and anammox take the nitrogen out of the reject water.
model: [bepr, minerals, nitrite]

units:
  deammonification: {type: cstr, volume: 200, temperature: 30, do_setpoint: 1, carriers: {fill: 0.5, specific_area: 800}}

connections:
  - recovery -> deammonification -> pst
