format: 1
extends: train.yaml
name: Westbank
description: Settled sewage is shared among a pre-anoxic, an anaerobic and an anoxic tank. The acids go to the anaerobic one.

units:
  pst: {draws: {to_preanoxic: {ratio: 0.1, of: influent}, to_anoxic: {ratio: 0.1, of: influent}}}
  preanoxic: {type: cstr, volume: 700}
  anaerobic: {volume: 1500}
  anoxic: {draws: {recycle: null}}
  aerobic2: {draws: {recycle: {ratio: 2.5}}}

connections:
  - clarifier.ras -> preanoxic -> anaerobic
  - pst.to_preanoxic -> preanoxic
  - pst.to_anoxic -> anoxic
