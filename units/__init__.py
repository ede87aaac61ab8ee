"""Where it happens: the block interface, and one file per block."""

from typing import TYPE_CHECKING

from processes.catalogue import Catalogue

if TYPE_CHECKING:
    from units.block import Block

BLOCKS: "Catalogue[type[Block]]" = Catalogue(
    "block",
    {
        "influent": "units.sources.influent:Influent",
        "outlet": "units.routing.junctions:Outlet",
        "mixer": "units.routing.junctions:Mixer",
        "splitter": "units.routing.junctions:Splitter",
        "cstr": "units.reactors.cstr:Cstr",
        "fermenter": "units.reactors.fermenter:Fermenter",
        "settler": "units.separation.settler:Settler",
        "clarifier": "units.separation.separator:Clarifier",
        "flux_clarifier": "units.separation.flux_clarifier:FluxClarifier",
        "primary_clarifier": "units.separation.primary_clarifier:PrimaryClarifier",
        "membrane": "units.separation.membrane:Membrane",
        "dewatering": "units.sludge.dewatering:Dewatering",
        "plug_flow": "units.reactors.plug_flow:PlugFlow",
        "accumulating_fermenter": "units.reactors.accumulating_fermenter:AccumulatingFermenter",
        "batch": "units.reactors.batch:Batch",
        "holding_tank": "units.routing.holding_tank:HoldingTank",
        "sbr": "units.reactors.sbr:Sbr",
        "storage": "units.routing.storage:Storage",
        "digester": "units.sludge.digester:Digester",
        "asm_to_adm": "units.sludge.interfaces:AsmToAdm",
        "adm_to_asm": "units.sludge.interfaces:AdmToAsm",
        "dosing": "units.sources.dosing:Dosing",
        "sensor": "units.control.signals:Sensor",
        "actuator": "units.control.signals:Actuator",
        "pi": "units.control.controllers:Pi",
        "on_off": "units.control.controllers:OnOff",
        "ratio": "units.control.controllers:RatioControl",
        "schedule": "units.control.controllers:Schedule",
        "thickener": "units.separation.separator:Thickener",
    },
    later={
        "filter": "units.separation.filter:Filter",
        "recovery_reactor": "units.sludge.recovery:RecoveryReactor",
        "train": "units.control.train:Train",
    },
)
