format: 1
extends: train.yaml
name: Fermenter and BEPR, with carriers
description: As train in winter, with a short sludge age. Carriers nitrify in a smaller aerated tank, which frees volume for the anaerobic one.
temperature: 15

units:
  anaerobic: {volume: 3500}
  aerobic1: {volume: 2000}
  aerobic2: {volume: 2500, do_setpoint: 4, carriers: {fill: 0.5}}  # a film needs more oxygen than flocs do

targets:
  sludge_age: {at: 7}
