iron in bepr: {type: dosing, chemical: ferric_chloride, flow: 0.5, strength: 200000, plant_model: bepr}
alum: {type: dosing, chemical: alum, flow: 0.5, strength: 50000, plant_model: bepr}
lime: {type: dosing, chemical: lime, flow: 0.5, strength: 50000, plant_model: bepr+minerals}
filter: {type: filter, area: 5}
recovery reactor: {type: recovery_reactor, volume: 50, kla: 50, plant_model: bepr}
dewatering in bepr: {type: dewatering, precipitated: 0.5, plant_model: bepr}
