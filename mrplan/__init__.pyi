"""The public names, for editors and type checkers. `__init__.py` loads them on first use."""

from mrplan.api import check as check
from mrplan.api import compare as compare
from mrplan.api import epsilon as epsilon
from mrplan.api import evaluate as evaluate
from mrplan.api import experiment as experiment
from mrplan.api import export as export
from mrplan.api import load as load
from mrplan.api import read_instance as read_instance
from mrplan.api import save as save
from mrplan.api import score as score
from mrplan.api import search as search
from mrplan.api import sweep as sweep
from mrplan.api import target as target
from mrplan.api import to_pymoo as to_pymoo
from mrplan.api import write_instance as write_instance
from mrplan.decisions.evaluation import Evaluation as Evaluation
from mrplan.decisions.sweep import Sweep as Sweep
from mrplan.errors import InfeasibleError as InfeasibleError
from mrplan.errors import InputError as InputError
from mrplan.errors import InputWarning as InputWarning
from mrplan.errors import Interrupted as Interrupted
from mrplan.errors import MrplanError as MrplanError
from mrplan.errors import SolverError as SolverError
from mrplan.experiments.comparison import Comparison as Comparison
from mrplan.experiments.scoring import Score as Score
from mrplan.models.columns import plan_of as plan_of
from mrplan.models.instance import Instance as Instance
from mrplan.models.plans import Plans as Plans
from mrplan.models.public_model import build_model as build_model
from mrplan.models.synthetic import generate as generate
from mrplan.solvers.front import Front as Front

__version__: str
