format: 1
name: Primary settler, fermenter and BEPR
description: A UCT plant for 20,000 m3/d of VFA-poor sewage, with a mixed fermenter for its primary sludge.
model: asm2d_ferm
temperature: 20
parameters: {i_TSSXI: 0.566, i_TSSXS: 0.566}
units:
  influent:
    type: influent
    flow: 20000
    pattern: diurnal
    ph: 7.7
    alkalinity: 8.4
    composition: {S_F: 60, S_A: 12.1, S_PRO: 5.2, S_I: 40, S_NH4: 28, S_PO4: 3.8, X_I: 95, X_S: 470, X_NV: 50, X_H: 25, X_ACID: 0.05,
      X_ACET: 0.05, X_MAC: 0.05, X_MH2: 0.05}
  pst:
    type: settler
    area: 600
    height: 3.5
    hopper: 40
    settling: {type: takacs, v0: 425, v0_max: 350, r_h: 0.00017, r_p: 0.001, f_ns: 0.3, f_ns_of: influent}
    underflow: {sludge: 150}
    draws: {wash: 400}
  fermenter: {type: fermenter, volume: 450, parameter_set: lilley}
  thickener:
    type: thickener
    capture: 0.95
    underflow: {recycle: 22, waste: 80}
  anaerobic: {type: cstr, volume: 2000}
  anoxic:
    type: cstr
    volume: 1500
    draws:
      recycle: {ratio: 2, of: influent}
  aerobic1: {type: cstr, volume: 3300, do_setpoint: 2}
  aerobic2:
    type: cstr
    volume: 3300
    do_setpoint: 2
    draws:
      recycle: {ratio: 1, of: influent}
  clarifier:
    type: settler
    area: 1400
    height: 4
    underflow:
      ras: {ratio: 0.75, of: influent}
      was: 350
  effluent: {type: outlet}
  primary_sludge: {type: outlet}
  waste: {type: outlet}
connections: [influent -> pst -> anaerobic -> anoxic -> aerobic1 -> aerobic2 -> clarifier -> effluent, pst.sludge -> fermenter
    -> thickener -> anaerobic, pst.wash -> thickener, thickener.recycle -> pst, thickener.waste -> primary_sludge, anoxic.recycle
    -> anaerobic, aerobic2.recycle -> anoxic, clarifier.ras -> anoxic, clarifier.was -> waste]
targets:
  sludge_age:
    hold: plant.SRT
    at: 11
    vary: clarifier.underflow.was
    between: [1, 5000]
limits: {TP: 2, TN: 15, NH4: 4, TSS: 35, COD: 125}
