format: 1
extends: train_plain.yaml
name: Five-stage Bardenpho
description: A second anoxic tank takes the nitrate that the recycle leaves, and a small aerated tank follows it.

units:
  anaerobic: {volume: 1500}
  anoxic: {volume: 2000, draws: {recycle: null}}
  aerobic2: {draws: {recycle: {ratio: 3}}}
  anoxic2: {type: cstr, volume: 2500}
  reaeration: {type: cstr, volume: 600, do_setpoint: 2}

connections:
  - aerobic2 -> anoxic2 -> reaeration -> clarifier
  - clarifier.ras -> anaerobic
