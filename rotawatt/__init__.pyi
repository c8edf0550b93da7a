from .experiments.engines import run as run
from .experiments.one_history import first_failed as first_failed
from .experiments.one_history import trace as trace
from .experiments.one_history import traces as traces
from .experiments.scenarios import load_example as load_example
from .model.errors import InputError as InputError
from .model.errors import LimitError as LimitError
from .model.errors import MethodError as MethodError
from .model.estimate import Estimate as Estimate
from .model.history import History as History
from .model.policy import Situation as Situation
from .model.result import Result as Result
from .model.scenario import Scenario as Scenario
from .model.sections import Rotation as Rotation
from .model.timetable import Timetable as Timetable
from .processes.converter import Converter as Converter
from .readers.scenario import load_result as load_result
from .readers.scenario import load_scenario as load_scenario
from .readers.timetable import load_timetable as load_timetable
from .reports.curves import plot_reliability as plot_reliability
from .reports.curves import plot_unreliability as plot_unreliability
from .reports.timeline import plot_timeline as plot_timeline

__version__: str
from .experiments.export import export_prism as export_prism
