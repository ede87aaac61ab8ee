format: 1
extends: train_plain.yaml
name: Johannesburg
description: The return sludge loses its nitrate in a tank of its own, before it meets the sewage in the anaerobic tank.

units:
  preanoxic: {type: cstr, volume: 1000}
  anaerobic: {volume: 1500}
  anoxic: {draws: {recycle: null}}
  aerobic2: {draws: {recycle: {ratio: 2.5}}}

connections:
  - clarifier.ras -> preanoxic -> anaerobic
