format: 1
name: BSM1, open loop
description: The IWA Benchmark Simulation Model no. 1 (Alex et al. 2008) on its constant influent.
model: asm1
temperature: 15

units:
  influent:
    type: influent
    flow: 18446
    composition: {S_I: 30, S_S: 69.5, X_I: 51.2, X_S: 202.32, X_BH: 28.17, S_NH: 31.56, S_ND: 6.95, X_ND: 10.59, S_ALK: 7}
  tank1: {type: cstr, volume: 1000, kla: 0, do_saturation: 8}
  tank2: {type: cstr, volume: 1000, kla: 0, do_saturation: 8}
  tank3: {type: cstr, volume: 1333, kla: 240, do_saturation: 8}
  tank4: {type: cstr, volume: 1333, kla: 240, do_saturation: 8}
  tank5: {type: cstr, volume: 1333, kla: 84, do_saturation: 8, draws: {recycle: 55338}}
  clarifier:
    type: settler
    area: 1500
    height: 4
    layers: 10
    feed_layer: 5
    reactive: false
    solids: lumped  # one TSS state per layer, as the benchmark has it
    settling: {type: takacs, v0: 474, v0_max: 250, r_h: 5.76e-4, r_p: 2.86e-3, f_ns: 2.28e-3, threshold: 3000}
    underflow: {ras: 18446, was: 385}
  effluent: {type: outlet}
  waste: {type: outlet}

connections:
  - influent -> tank1 -> tank2 -> tank3 -> tank4 -> tank5 -> clarifier -> effluent
  - tank5.recycle -> tank1
  - clarifier.ras -> tank1
  - clarifier.was -> waste

limits: {TN: 18, COD: 100, NH4: 4, TSS: 30, BOD5: 10}
evaluation:
  weights: {sludge: 5}
