"""How values are taken at a stop. To add a method, write its module and add it to METHODS."""

from harness.acquisition.methods.method import Method
from harness.acquisition.methods.power import PowerMethod
from harness.acquisition.methods.sensitivity_search import SensitivitySearchMethod
from harness.config.bench import Bench
from harness.quantities import EIRP, EIS
from harness.runfolder.resolved_plan import ResolvedPlan

# By the quantity that a scan measures.
METHODS: dict[str, type[Method]] = {
    EIRP.name: PowerMethod,
    EIS.name: SensitivitySearchMethod,
}


def method_of_scan(plan: ResolvedPlan, number: int, bench: Bench) -> Method:
    """The method that takes the values of the plan's scan `number` on this bench."""
    method_type = METHODS[plan.scans[number].quantity]
    return method_type(plan, number, bench)
