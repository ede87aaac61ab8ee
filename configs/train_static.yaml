format: 1
extends: train.yaml
name: Static fermenter and BEPR
description: As train, with one gravity thickener that both ferments the sludge and thickens it, with the same wash water.

units:
  fermenter:
    type: settler
    area: 150
    height: 4
    hopper: 120  # with the blanket above it, it holds the sludge for about three days
    layers: 5
    settling: {type: takacs, v0: 425, v0_max: 350, r_h: 1.7e-4, r_p: 1.0e-3, f_ns: 0.04}
    underflow: {sludge: 75, recycle: 150}  # without the recycle, the acids would leave with the sludge
  thickener: null

connections:
  - pst.wash -> fermenter -> anaerobic
  - fermenter.sludge -> primary_sludge
  - fermenter.recycle -> fermenter
