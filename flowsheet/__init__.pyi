# The whole public interface. Editors read this file, and so does __init__.py.

from flowsheet import design as design
from flowsheet import plots as plots
from flowsheet import tables as tables
from flowsheet.api.draft import Draft as Draft
from flowsheet.api.plant import Plant as Plant
from flowsheet.api.plant import load as load
from flowsheet.api.result import DynamicResult as DynamicResult
from flowsheet.api.result import Result as Result
from flowsheet.api.result import load_result as load_result
from flowsheet.api.simulation import Simulation as Simulation
from flowsheet.contract import check_block as check_block
from flowsheet.contract import check_model as check_model
from flowsheet.contract import check_plant as check_plant
from flowsheet.files import confined as confined
from flowsheet.plugins import load_plugin as load_plugin
from flowsheet.plugins import register as register
from flowsheet.retrofitting.study import retrofit as retrofit
from flowsheet.studies.calibration import calibrate as calibrate
from flowsheet.studies.comparison import compare as compare
from flowsheet.studies.grids import sweep as sweep
from flowsheet.studies.measurements import read_measurements as read_measurements
from flowsheet.studies.monte_carlo import uncertainty as uncertainty
from flowsheet.studies.optimisation import optimise as optimise
from flowsheet.studies.ranking import sensitivity as sensitivity
from processes import MODELS as MODELS
from processes import maths as maths
from processes.errors import ConvergenceError as ConvergenceError
from processes.errors import FlowsheetError as FlowsheetError
from processes.errors import InputError as InputError
from processes.model import Component as Component
from processes.model import Model as Model
from processes.model import Parameter as Parameter
from processes.model import Process as Process
from units import BLOCKS as BLOCKS
from units import fields as fields
from units.block import Block as Block
from units.hooks import Caution as Caution
from units.hooks import Cell as Cell
from units.reactors.tank import Tank as Tank
from units.stream import Stream as Stream
from units.waveform import Waveform as Waveform

__version__: str
