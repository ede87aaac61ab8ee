diffusers at a set point: {type: cstr, plant_model: asm1, volume: 200, do_setpoint: 2, diffusers: {depth: 4.4, alpha: 0.6}}
given air: {type: cstr, volume: 200, air: 400 m3/h}
tapered air from one blower:
  {type: plug_flow, plant_model: asm1, volume: 200, tanks: 3, air: 400 m3/h, taper: [0, 2, 1], diffusers: {capacity: 300 m3/h}}
sbr with diffusers:
  type: sbr
  plant_model: asm1
  volume: 700
  do_setpoint: 2
  diffusers: {}
  phases:
    fill: {duration: 2 h, fill: true}
    aerate: {duration: 3 h, aerated: true, waste: 0.2}
    decant: {duration: 1 h, decant: 0.3}
pi that drives air:
  model: asm1
  units:
    feed: {type: influent, flow: 1000, composition: {S_S: 60, S_NH: 30, S_ALK: 7, X_BH: 1500, X_BA: 100}}
    tank: {type: cstr, volume: 200, diffusers: {}}
    effluent: {type: outlet}
    control: {type: pi, measure: tank.S_O, setpoint: 2, vary: tank.air, between: [0, 30000], gain: 500, integral_time: 0.02}
  connections: [feed -> tank -> effluent]
