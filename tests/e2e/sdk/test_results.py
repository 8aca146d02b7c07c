"""Imports, choosing from the front, tables and plots."""

import io

import matplotlib.pyplot as plt
import oomoga
import pandas
import pytest

SPEC = {
    "variables": [{"name": "x", "min": 0, "max": 9}, {"name": "alloy", "choices": ["a<b", "7"]}],
    "objectives": ["mass", {"name": "stiffness", "goal": "maximize"}],
    "constraints": [{"name": "stress", "max": 10}],
    "evaluations": 10,
}
ROWS = [
    {"x": 1, "alloy": "a<b", "mass": 1, "stiffness": 1, "stress": 0},
    {"x": 2, "alloy": "7", "mass": 2, "stiffness": 8, "stress": 0},
    {"x": 3, "alloy": "7", "mass": 6, "stiffness": 9, "stress": 0},
    {"x": 4, "alloy": "a<b", "mass": 10, "stiffness": 10, "stress": 0},
    {"x": 5, "alloy": "a<b", "mass": 0, "stiffness": 99, "stress": 11},
]


@pytest.fixture
def job(client):
    job = client.create_job(SPEC)
    assert job.import_trials(ROWS).imported == 5
    return job


def xs(trials):
    return [trial.params["x"] for trial in trials]


def test_choosing(job):
    assert xs(job.front()) == [1, 2, 3, 4]
    assert xs([job.choose(), job.choose({"stiffness": 1}), job.choose([1, 0])]) == [2, 4, 1]
    assert xs([job.choose([0, 1], where="mass<=6")]) == [3]
    assert xs(job.front(where=["Mass > 1", "alloy == a<b"])) == [4]
    assert xs(job.front(where="alloy!=7")) == [1, 4]
    assert (len(job.front(2)), job.front(2).total_size) == (2, 4)
    ranked = job.front(ranking="optimum-order")
    assert len(ranked.scores) == 4 and ranked.scores == sorted(ranked.scores, reverse=True)
    with pytest.raises(oomoga.NotFoundError, match="mass<0"):
        job.choose(where="mass<0")
    for options, message in [
        ({"where": "mas<3"}, "did you mean 'mass'"),
        ({"where": "mass"}, "must be a comparison"),
        ({"where": "mass<heavy"}, "must be a number"),
        ({"weights": {"stress": 1}}, "unknown objective 'stress'"),
        ({"ranking": "best"}, "must be one of knee"),
    ]:
        with pytest.raises(oomoga.InvalidArgumentError, match=message):
            job.front(**options)


def test_without_a_feasible_point_nothing_is_chosen(client, caplog):
    job = client.create_job(SPEC)
    job.import_trials(ROWS[4:])
    assert job.front().infeasible and "no feasible point" in caplog.text
    assert list(job.front().to_pandas()["violation"]) == [pytest.approx(0.1)]
    with pytest.raises(oomoga.NotFoundError, match="no feasible point"):
        job.choose()


def test_every_export_imports_again(client, job):
    job.tell({job.ask()[0].id: RuntimeError("no mesh")})
    history = job.history()
    table = history.to_pandas()
    assert list(table.columns) == [*ROWS[0], "state", "feasible", "error"]
    from_csv = pandas.read_csv(io.StringIO(table.to_csv()))
    for source, count in [(history, 6), (table, 6), (from_csv, 6), (job, 5), (job.name, 5)]:
        copy = client.create_job(SPEC)
        assert copy.import_trials(source).imported == count
        assert copy.history().to_pandas().equals(table[:count])
        assert copy.import_trials(source).duplicates == count


def test_points_to_try_come_first(client, job):
    copy = client.create_job(SPEC)
    assert copy.import_trials([{"X": "2.5", "alloy": 7}, [3.5, "a<b"]]).queued == 2
    assert copy.import_trials(job.front().to_numpy()[0][:1]).queued == 1
    assert copy.import_trials(ROWS[1:2], points_only=True).queued == 1
    points = [tuple(t.params.values()) for t in copy.ask(4)]
    assert points == [(2.5, "7"), (3.5, "a<b"), (1, "a<b"), (2, "7")]


def test_an_import_is_all_or_nothing(client):
    job = client.create_job(SPEC)
    rows = [ROWS[0], ROWS[1] | {"alloy": "tin"}, ROWS[2] | {"x": 10}, ROWS[3] | {"mass": None}]
    with pytest.raises(oomoga.InvalidArgumentError, match=r"rows\[1\]: alloy is 'tin'"):
        job.import_trials(rows)
    with pytest.raises(oomoga.InvalidArgumentError, match="10"):
        job.import_trials([rows[0], rows[2]])
    checked = job.import_trials(rows, validate_only=True)
    assert [(s.row, s.column) for s in checked.skipped] == [(1, "alloy"), (2, "x"), (3, "mass")]
    assert not job.history()
    summary = job.import_trials(rows, skip_invalid=True)
    assert (summary.imported, summary.invalid) == (1, 3)


def test_plots(client, job):
    front = job.front()
    axes = front.plot()
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("mass", "stiffness")
    assert axes.collections[0].get_offsets().tolist() == [[1, 1], [2, 8], [6, 9], [10, 10]]
    assert front.plot("mass", "stiffness", "x").collections[0].get_array().tolist() == [1, 2, 3, 4]
    assert len(front.plot("mass", "stiffness", "x", "stress").lines) == 4
    empty = client.create_job(SPEC).front()
    assert empty.to_pandas().empty and not empty.plot("mass").lines
    plt.close("all")
