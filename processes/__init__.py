"""What reacts: components, Gujer matrices, rate laws and pH."""

from typing import TYPE_CHECKING

from processes.catalogue import Catalogue

if TYPE_CHECKING:
    from processes.model import Model

MODELS: "Catalogue[Model]" = Catalogue(
    "model",
    {
        "asm1": "processes.models.asm1:MODEL",
        "asm2d": "processes.models.asm2d:MODEL",
        "asm2d_ferm": "processes.models.asm2d_ferm:MODEL",
        "asm3": "processes.models.asm3:MODEL",
        "adm1": "processes.models.adm1:MODEL",
        "asm1_endogenous": "processes.models.long_sludge_age:ASM1_ENDOGENOUS",
        "asm_s": "processes.models.long_sludge_age:ASM_S",
        "asm2d_s": "processes.models.long_sludge_age:ASM2D_S",
        "asm2d_ferm_s": "processes.models.long_sludge_age:ASM2D_FERM_S",
    },
    later={"bepr": "processes.models.bepr:MODEL"},
)
