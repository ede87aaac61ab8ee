format: 1
extends: train.yaml
name: Three fermenters in series
description: As train, with the fermenter divided into three tanks of one day each.

units:
  fermenter: {volume: 150}
  fermenter2: {type: fermenter, volume: 150}
  fermenter3: {type: fermenter, volume: 150}

connections:
  - fermenter -> fermenter2 -> fermenter3 -> thickener
