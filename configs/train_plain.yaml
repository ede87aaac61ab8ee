format: 1
extends: train.yaml
name: Primary settler and BEPR, no fermenter
description: As train, with a pipe in the fermenter's place. The sludge is washed and thickened in the same way.

units:
  fermenter: null

connections:
  - pst.sludge -> thickener
