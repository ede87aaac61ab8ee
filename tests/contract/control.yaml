dosing of a component: {type: dosing, plant_model: asm1, chemical: S_S, flow: 2, strength: 400000}
dosing of acetate: {type: dosing, plant_model: asm2d_ferm, chemical: sodium_acetate, flow: 1, strength: 200000}
dosing of iron: {type: dosing, chemical: ferric_chloride, flow: 0.1, strength: 190000}
plug flow: {type: plug_flow, volume: 200, tanks: 3, kla: 240, taper: [0, 1.5, 0.5]}
plug flow at a set point: {type: plug_flow, plant_model: asm1, volume: 200, tanks: 2, do_setpoint: 2}
pi, with a sensor and an actuator:
  model: asm1
  units:
    feed: &feed {type: influent, flow: 1000, composition: {S_S: 60, S_NH: 30, S_ALK: 7, X_BH: 500}}
    tank: {type: cstr, volume: 200}
    effluent: {type: outlet}
    probe: {type: sensor, measure: tank.S_O, response_time: 10 min, noise: 0.05, noise_interval: 1 h}
    control: {type: pi, measure: probe.output, setpoint: 2, vary: blower.command, between: [0, 400], gain: 5, integral_time: 0.02}
    blower: {type: actuator, vary: tank.kla, gains: [0.9], response_time: 10 min}
  connections: [feed -> tank -> effluent]
on/off, ratio and schedule:
  model: asm1
  units:
    feed: *feed
    salt: {type: dosing, chemical: S_I, flow: 0, strength: 10000}
    carbon: {type: dosing, chemical: S_S, flow: 0, strength: 10000}
    tank: {type: cstr, volume: 500}
    effluent: {type: outlet}
    switch: {type: on_off, measure: tank.S_I, on_at: 10, off_at: 30, when_on: 5, vary: salt.flow}
    pace: {type: ratio, measure: feed.Q, ratio: 0.001, vary: carbon.flow}
    timer: {type: schedule, times: [0, 7 h], values: [200, 100], every: 9 h, vary: tank.kla}
  connections: [feed -> salt -> carbon -> tank -> effluent]
a train that goes out of service:
  model: asm1
  units:
    feed: *feed
    split: {type: splitter, draws: {b: {ratio: 0.5}}}
    one: {type: cstr, volume: 200, kla: 200}
    other: {type: cstr, volume: 200, kla: 200}
    effluent: {type: outlet}
    line: {type: train, units: [other]}
    timer: {type: schedule, times: [0, 2 h, 9 h], values: [1, 0, 1], vary: line.in_service}
  connections: [feed -> split -> one -> effluent, split.b -> other -> effluent]
