format: 1
extends: train.yaml
name: Accumulating batch fermenter and BEPR
description: As train, with a vessel that gathers three days of sludge and then empties into the same thickener.

units:
  fermenter: {type: accumulating_fermenter, volume: 520, cycle: 3, empty: 6 h}
