format: 1
name: "Two <b>trains</b> at $5$"
description: Unlike trains, with names of their own, a thickener for both sludges, a digester, and no limits or prices.
model: bepr
units:
  sewer:
    type: influent
    flow: 12000
    temperature: 16
    measured: {COD: 520, sCOD: 100, VFA: 10, TSS: 300, VSS: 250, TKN: 44, NH4: 30, TP: 9, PO4: 6, pH: 7.5, alkalinity: 7}
    draws: {b: {ratio: 0.4}}
  VK1: {type: primary_clarifier, volume: 600}
  VK2: {type: primary_clarifier, volume: 400, underflow: 35}
  an1: {type: cstr, volume: 700}
  an2: {type: cstr, volume: 470}
  basin1: {type: plug_flow, volume: 3600, tanks: 3, taper: [0, 1, 1], do_setpoint: 2, draws: {nr: 14000, was: 250}}
  dn2: {type: cstr, volume: 800}
  ox2: {type: cstr, volume: 1600, do_setpoint: 2, draws: {nr: 9000, was: 170}}
  NK1: {type: clarifier, underflow: {ras: 4500}}
  NK2: {type: clarifier, underflow: {ras: 3000}}
  fermenter: {type: thickener, capture: 0.97, solids: 45000}
  dig: {type: digester, volume: 1700}
  river: {type: outlet}
  land: {type: outlet}
connections:
  - sewer -> VK1 -> an1 -> basin1 -> NK1 -> river
  - sewer.b -> VK2 -> an2 -> dn2 -> ox2 -> NK2 -> river
  - basin1.nr -> basin1
  - ox2.nr -> dn2
  - NK1.ras -> an1
  - NK2.ras -> an2
  - basin1.was -> fermenter
  - ox2.was -> fermenter
  - VK1.underflow -> fermenter -> VK1
  - VK2.underflow -> fermenter
  - fermenter.underflow -> dig -> land
