format: 1
extends: train_plain.yaml
name: Activated primary tank and BEPR
description: As train_plain, but the primary tank holds its sludge for three days, and a recycle washes the acids out.

units:
  pst: {hopper: 450, underflow: {recycle: 300}}

connections:
  - pst.recycle -> pst
