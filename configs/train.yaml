format: 1
name: Primary settler, fermenter and BEPR
description: A UCT plant for 20,000 m3/d of sewage that is short of acids, with a mixed fermenter for its primary sludge.
model: bepr
temperature: 18

units:
  # An assumed lab sheet, not a measured one: a domestic sewage of medium strength that is fresh and rich in phosphorus.
  # A tenth of its COD is readily biodegradable, where a sixth to a fifth is common. sCOD is that of a flocculated sample.
  influent:
    type: influent
    flow: 20000
    pattern: diurnal
    measured: {COD: 550, sCOD: 95, VFA: 12, TSS: 340, VSS: 280, TKN: 46, NH4: 31, TP: 9.5, PO4: 6.5, alkalinity: 7, pH: 7.4}
    fractions: {soluble_inert: 0.07, particulate_inert: 0.13, biomass: 0.07, acetate: 0.7}
  pst:
    type: settler
    area: 600
    height: 3.5
    hopper: 40  # holds the sludge for six hours
    settling: {type: takacs, v0: 425, v0_max: 350, r_h: 1.7e-4, r_p: 1.0e-3, f_ns: 0.45, f_ns_of: influent}
    underflow: {sludge: 150}
    draws: {wash: 400}  # elutriation water, which rinses the acids out of the sludge
  fermenter: {type: fermenter, volume: 450}  # 3 days
  thickener: {type: thickener, capture: 0.95, solids: 50000}
  anaerobic: {type: cstr, volume: 2000}
  anoxic: {type: cstr, volume: 2500, draws: {recycle: {ratio: 1, of: influent}}}
  aerobic1: {type: cstr, volume: 3000, do_setpoint: 2}
  aerobic2: {type: cstr, volume: 3000, do_setpoint: 2, draws: {recycle: {ratio: 1, of: influent}}}
  clarifier:
    type: settler
    area: 1400
    height: 4
    underflow: {ras: {ratio: 0.75, of: influent}, was: 350}
  effluent: {type: outlet}
  primary_sludge: {type: outlet}
  waste: {type: outlet}

connections:
  - influent -> pst -> anaerobic -> anoxic -> aerobic1 -> aerobic2 -> clarifier -> effluent
  - pst.sludge -> fermenter -> thickener -> anaerobic
  - pst.wash -> thickener
  - thickener.underflow -> primary_sludge
  - anoxic.recycle -> anaerobic
  - aerobic2.recycle -> anoxic
  - clarifier.ras -> anoxic
  - clarifier.was -> waste

targets:
  sludge_age: {hold: plant.SRT, at: 12, vary: clarifier.underflow.was, between: [1, 5000]}

limits: {TP: 2, TN: 18, NH4: 3, TSS: 35, COD: 125}
