moving bed: {type: cstr, volume: 500, kla: 200, carriers: {fill: 0.4, cells: 4}}
moving bed, asm3 and air: {type: cstr, volume: 500, do_setpoint: 3, diffusers: {}, carriers: {fill: 0.4, cells: 3}, plant_model: asm3}
moving bed, with pH: {type: cstr, volume: 500, kla: 200, carriers: {fill: 0.4, cells: 3}, plant_model: bepr}
plug flow with carriers:
  {type: plug_flow, volume: 500, tanks: 2, kla: 200, carriers: {fill: 0.4, cells: 3, thickness: 2.0e-4}, plant_model: asm1}
plug flow with carriers and air:
  {type: plug_flow, volume: 500, tanks: 2, air: 20000, carriers: {fill: 0.4, cells: 3}, plant_model: asm1}
