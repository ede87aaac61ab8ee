format: 1
extends: train.yaml
name: Whole plant with a fermenter
description: As train, with digestion, dewatering and reject water, from which a reactor recovers struvite.
model: [bepr, minerals]

units:
  influent: {measured: {Mg: 15, K: 20, Ca: 60}}  # assumed: a water of medium hardness
  # The reject water brings nitrogen, whose nitrate would reach the anaerobic tank.
  anoxic: {volume: 3500}
  acetate: {type: dosing, chemical: sodium_acetate, flow: 0, strength: 200000}  # off
  iron: {type: dosing, chemical: ferric_chloride, flow: 0, strength: 200000}  # off
  was_thickener: {type: thickener, capture: 0.98, solids: 50000}
  digester: {type: digester, volume: 2600}
  dewatering: {type: dewatering, capture: 0.98, solids: 250000}
  magnesium: {type: dosing, chemical: magnesium_chloride, flow: 0.7, strength: 80000}
  recovery: {type: recovery_reactor, volume: 10, kla: 300}  # the air strips CO2, which raises the pH
  struvite: {type: outlet}
  cake: {type: outlet}
  primary_sludge: null
  waste: null

connections:
  - thickener -> acetate -> anaerobic
  - aerobic1 -> iron -> aerobic2
  - clarifier.was -> was_thickener -> pst
  - thickener.underflow -> digester
  - was_thickener.underflow -> digester -> dewatering -> magnesium -> recovery -> pst
  - recovery.product -> struvite
  - dewatering.cake -> cake
