format: 1
extends: johannesburg.yaml
name: Side-stream BEPR
description: As johannesburg, with a tenth of the return sludge held unaerated for a day and a half, where it ferments.

units:
  preanoxic: {draws: {side: {ratio: 0.1}}}
  side_stream: {type: fermenter, volume: 2250}

connections:
  - preanoxic.side -> side_stream -> anaerobic

# The side stream holds a fifth of the solids, so the nitrifiers need a longer sludge age.
targets:
  sludge_age: {at: 14}
