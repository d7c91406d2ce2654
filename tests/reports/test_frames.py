import pytest

import apsbench
from apsbench.formats.instances.loading import load
from apsbench.problem import InputError, Schedule
from apsbench.reports.frames import to_frame
from tests.support.charts import table_7
from tests.support.paths import DATA

TIMES = ["start", "end", "duration", "setup"]


def test_a_row_for_each_operation_of_table_7():
    frame = to_frame(*table_7())
    assert len(frame) == 17
    assert frame["start"].is_monotonic_increasing
    assert list(frame[TIMES].dtypes) == ["int64"] * 4
    assert frame.set_index("operation").loc["o13"].to_dict() == {
        **{"order": "K1", "plant": "P1", "machine": "M3", "start": 551, "end": 751, "duration": 200},
        **{"setup": 44, "lot_size": 40, "feeders": ("o12",), "critical": False},
    }


def test_decimal_times_become_the_nearest_floats():
    schedule = Schedule([("a", "M1", 0), ("c", "M2", 0), ("b", "M2", 0.45)])
    frame = to_frame(load(DATA / "cases" / "decimals.json"), schedule)
    assert list(frame[TIMES].dtypes) == ["float64"] * 4
    assert frame[TIMES].to_numpy().tolist() == [[0, 0.3, 0.3, 0], [0, 0.3, 0.3, 0], [0.45, 1.05, 0.6, 0.15]]
    assert frame["plant"].isna().all()


def test_an_empty_schedule_keeps_the_columns():
    frame = to_frame(load("zg17"), Schedule([]))
    assert frame.empty
    assert list(frame) == list(to_frame(*table_7()))


def test_a_path_is_no_schedule():
    with pytest.raises(InputError, match="load_schedule"):
        to_frame(load("zg17"), "plan.csv")


def test_a_dated_instance_adds_its_dates():
    instance = apsbench.load(DATA / "cases/dated/dated-3.json")
    rows = [("o1_1", "M1", 60), ("o1_2", "M4", 250), ("o2_1", "M3", 90)]
    frame = apsbench.to_frame(instance, apsbench.Schedule(rows)).set_index("operation")
    assert frame["fixed"].to_dict() == {"o1_1": True, "o2_1": False, "o1_2": False}
    assert frame.loc["o1_2", ["due_date", "weight", "tardiness"]].tolist() == [216, 3, 450 - 216]
    assert (frame.loc["o2_1", "tardiness"], frame["deadline"].isna().all()) == (0, True)
