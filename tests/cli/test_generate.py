from apsbench.formats.instances.loading import load
from apsbench.problem.generator import generate
from tests.support.command import run

SIZES = ("--orders", 3, "--operations", 10, "--plants", 2, "--machines", 4)


def test_the_file_holds_the_generated_instance(tmp_path):
    done = run(
        "generate", *SIZES, "--seed", 5, "--families", 3, "--flow", "serial", "-o", tmp_path / "a.json"
    )
    assert done.returncode == 0, done.stderr
    expected = generate(orders=3, operations=10, plants=2, machines=4, seed=5, families=3)
    assert load(tmp_path / "a.json") == expected.with_rules(flow="serial")


def test_a_layout_that_cannot_hold_it_is_refused(tmp_path):
    done = run("generate", *SIZES, "-o", tmp_path / "a.fjs")
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "must end in .json" in done.stderr
