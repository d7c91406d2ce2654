from apsbench.formats.schedules.loading import load_schedule
from apsbench.problem import Rules
from apsbench.reports.paper.published import PRINTED_EXAMPLE
from apsbench.reports.paper.schedules import decoding, published_instance, table7
from tests.support.paths import DATA
from tests.support.schedules import table_7_rows


def test_table_7_has_the_printed_times_twice():
    zg17 = published_instance("zg17")
    by_equations = decoding(zg17.with_rules(**Rules().to_dict()))
    table = table7(decoding(zg17), by_equations)
    frame = table.values
    for source in ("printed", "decoded"):
        rows = frame[["operation", "machine", f"{source}_start", f"{source}_end"]].itertuples(index=False)
        assert sorted(map(tuple, rows)) == sorted(table_7_rows())
    assert frame["operation"][:4].tolist() == ["o22", "o23", "o45", "o21"]
    # Without the chain o21 waits for nothing, and its lot of 70 takes 9 each.
    assert table.frame.iloc[3].tolist() == ["P1", "M2", "o21", "35–665", "35–665", "0–630"]


def test_the_example_differs_from_its_print_in_one_machine():
    example = decoding(published_instance("zg10"))
    assert set(PRINTED_EXAMPLE) == set(load_schedule(DATA / "zg10-as-printed.csv", example.instance))
    assert (example.same_times, example.verdict.makespan) == (10, 1128)
    differing = [(printed[:2], ours.machine) for printed, ours in example.pairs if printed != ours]
    assert differing == [(("o25", "M2"), "M1")]


def test_a_file_named_like_the_instance_does_not_take_its_place(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "zg17").write_text("1 1\n1 1 1 5\n")
    assert len(published_instance("zg17").operations) == 17
