format: 1
extends: train_plain.yaml
name: Modified UCT
description: The return sludge has an anoxic tank of its own, so the nitrate recycle cannot reach the anaerobic tank.

units:
  anoxic: {volume: 1200}
  anoxic2: {type: cstr, volume: 1800}
  aerobic2: {draws: {recycle: {ratio: 2}}}

connections:
  - anoxic -> anoxic2 -> aerobic1
  - aerobic2.recycle -> anoxic2
