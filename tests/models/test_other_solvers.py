"""SCIP, and HiGHS by way of Pyomo's old interface, must mean by each word what HiGHS does."""

import highspy
import pyomo.environ as pyo
import pytest

import lotwise
from lotwise import instances, models

SOLVERS = ["scip_direct", "appsi_highs"]


def knapsack(domain=pyo.Integers):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), domain=domain, bounds=(0, None))
    model.fits = pyo.Constraint(expr=3 * model.x[0] + 5 * model.x[1] <= 14)
    model.worth = pyo.Objective(expr=4 * model.x[0] + 7 * model.x[1] + 1, sense=pyo.maximize)
    return model


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("domain", [pyo.Integers, pyo.Reals])
def test_each_status(solver, domain, capfd):
    model = knapsack(domain)
    expected = pytest.approx(models.solve_model(model).objective)
    solved = models.solve_model(model, solver=solver, time_limit=60)
    assert (solved.status, solved.objective, solved.bound) == ("optimal", expected, expected)
    assert pyo.value(model.worth) == expected
    model.fits.deactivate()
    assert models.solve_model(model, solver=solver).status == "unbounded"
    model.never = pyo.Constraint(expr=model.x[0] + model.x[1] <= -1)
    assert models.solve_model(model, solver=solver).status == "infeasible"
    assert capfd.readouterr() == ("", "")


def test_a_solver_that_stops_early_claims_no_proof_and_keeps_its_options():
    problem = instances.random_capacitated(6, 8, 0.9)
    optimum = lotwise.solve(problem, time_limit=1e6).cost
    scip = pyo.SolverFactory("scip_direct")
    scip.options["limits/gap"] = 0.5
    solved = models.solve_model(models.lot_sizing_model(problem), solver=scip)
    assert solved.status == "feasible" and solved.bound < optimum <= solved.objective + 1e-6
    assert dict(scip.options) == {"limits/gap": 0.5}
    hurried = models.solve_model(models.lot_sizing_model(problem), solver=scip, time_limit=1e-9)
    assert hurried.status == "undecided"


def test_scip_takes_what_highs_cannot():
    model = knapsack()
    model.curved = pyo.Constraint(expr=model.x[0] * model.x[1] <= 0)
    with pytest.raises(lotwise.InputError, match="curved is nonlinear"):
        models.solve_model(model)
    solved = models.solve_model(model, solver="scip_direct")
    assert (solved.status, solved.objective) == ("optimal", pytest.approx(17))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (instances.random_capacitated(3, 6, 0.8), "milp"),
        (instances.random_catalogue(2, 8), "shortest-path"),
        (instances.random_plant(3, 2, 3), "milp"),
        (instances.random_line(4), "common-cycle"),
        (instances.random_cyclic(4), "basic-period"),
        (instances.random_cyclic(4), "extended-basic-period"),
    ],
)
def test_highs_and_scip_agree(problem, method):
    ours = lotwise.solve(problem, method, time_limit=1e6)
    theirs = lotwise.solve(problem, method, time_limit=1e6, solver="scip_direct")
    assert (theirs.status, theirs.notes) == ("optimal", ours.notes)
    assert theirs.cost == pytest.approx(ours.cost, rel=1e-6)


def test_an_unused_or_missing_solver_is_named(run):
    assert "not used" in lotwise.solve("ham", "common-cycle", solver="scip_direct").notes[0]
    assert lotwise.solve("chang", "basic-period", solver="milp").notes == ()
    for name, words in (("scip_diret", "Did you mean 'scip_direct'"), ("baron", "not installed")):
        done = run("solve", "zenon-2", "--method", "milp", "--solver", name)
        assert (done.code, done.out) == (2, "") and words in done.err


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("flags", [(), ("--carry-over",)])
def test_an_exported_model_has_the_same_optimum(ending, flags, run):
    assert run("export", "zenon-2", "--out", f"model.{ending}", *flags).code == 0
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(f"model.{ending}")
    highs.run()
    optimum = run("solve", "zenon-2", "--method", "milp", "--json", *flags).json["cost"]
    assert highs.getInfo().objective_function_value == pytest.approx(optimum)
