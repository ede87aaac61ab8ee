# yaml-language-server: $schema=flowsheet.schema.json
#
# Plain numbers are in m, m3, d, g/m3 and °C. Text may carry a unit: 112 L, 40 L/h, 4.9 MGD.
# `flowsheet check FILE` checks this file, `flowsheet run FILE` solves it, and
# `flowsheet list TYPE` shows every setting of a block.

format: 1                               # The version of this file format.
name: commented_a2o                     # A title.
model: asm2d                            # The process model: its name, its YAML file, or its description.
temperature: 20                         # [°C] Temperature of the water.

units:
  # A source, given as components or as lab measurements: constant, with a pattern, or from a file.
  influent:
    type: influent
    flow: 18446                         # [m3/d] Mean flow.
    composition:                        # Concentrations by component; the others are zero.
      S_F: 41.7
      S_A: 27.8
      S_I: 30
      S_NH4: 25
      S_PO4: 6
      S_ALK: 7
      X_I: 51.2
      X_S: 202.32
      X_H: 28.17
  # Activated sludge tank: unaerated, aerated by a KLa, or held at an oxygen set point.
  tank1:
    type: cstr
    volume: 1000                        # [m3] Liquid volume.
  # Activated sludge tank: unaerated, aerated by a KLa, or held at an oxygen set point.
  tank2:
    type: cstr
    volume: 1000                        # [m3] Liquid volume.
  # Activated sludge tank: unaerated, aerated by a KLa, or held at an oxygen set point.
  tank3:
    type: cstr
    volume: 1000                        # [m3] Liquid volume.
  # Activated sludge tank: unaerated, aerated by a KLa, or held at an oxygen set point.
  tank4:
    type: cstr
    volume: 1000                        # [m3] Liquid volume.
  # Activated sludge tank: unaerated, aerated by a KLa, or held at an oxygen set point.
  tank5:
    type: cstr
    volume: 1333                        # [m3] Liquid volume.
    kla: 240                            # [1/d] Oxygen transfer coefficient.
    do_saturation: 9.09                 # [g/m3] Oxygen saturation; by default of clean water.
  # Activated sludge tank: unaerated, aerated by a KLa, or held at an oxygen set point.
  tank6:
    type: cstr
    volume: 1333                        # [m3] Liquid volume.
    kla: 240                            # [1/d] Oxygen transfer coefficient.
    do_saturation: 9.09                 # [g/m3] Oxygen saturation; by default of clean water.
  # Activated sludge tank: unaerated, aerated by a KLa, or held at an oxygen set point.
  tank7:
    type: cstr
    volume: 1333                        # [m3] Liquid volume.
    kla: 84                             # [1/d] Oxygen transfer coefficient.
    do_saturation: 9.09                 # [g/m3] Oxygen saturation; by default of clean water.
    draws: {recycle: 55338}             # [m3/d] Named flows taken from the main outlet, served in this order.
  # One-dimensional settler with the plant's biology in every layer: V dC/dt = in - out + V r(C).
  clarifier:
    type: settler
    area: 1500                          # [m2] Surface area; or give the diameter.
    height: 4                           # [m] Depth of water; or give the volume.
    reactive: false                     # Whether the biology runs.
    underflow: {ras: 18446, was: 385}   # [m3/d] The underflow, or several by name.
  # Where a stream leaves the plant.
  effluent:
    type: outlet
  # Where a stream leaves the plant.
  waste:
    type: outlet

connections:                            # Chains such as `influent -> tank -> effluent`.
  - influent -> tank1 -> tank2 -> tank3 -> tank4 -> tank5 -> tank6 -> tank7 -> clarifier -> effluent
  - tank7.recycle -> tank3
  - clarifier.ras -> tank1
  - clarifier.was -> waste
