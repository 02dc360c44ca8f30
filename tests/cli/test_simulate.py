import pytest
from typer.testing import CliRunner

from ltlcert.cli.app import app

MODEL = """
state x, speed
input w in [-1, 1]
init x in [2, 4] and speed == 0
x' = x/2 + w
speed' = speed + 1
label low = x <= 1
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, model=MODEL):
        (tmp_path / "model.dyn").write_text(model)
        return CliRunner().invoke(app, ["simulate", "model.dyn", *arguments])

    return invoke


def table(result):
    assert result.exit_code == 0
    return [line.split() for line in result.stdout.splitlines()]


def test_the_table_has_states_inputs_and_labels(run):
    result = run("--from", "x=4, speed=0", "--input", "w=-1/2", "--steps", "2")
    assert table(result) == [
        ["step", "x", "speed", "w", "labels"],
        ["0", "4", "0", "-0.5", "-"],
        ["1", "1.5", "1", "-0.5", "-"],
        ["2", "0.25", "2", "-0.5", "low"],
    ]
    assert result.stderr == ""


def test_by_default_it_starts_in_the_initial_set_with_seeded_inputs(run):
    rows = table(run())[1:]
    assert len(rows) == 21 and 2 <= float(rows[0][1]) <= 4 and rows[0][2] == "0"
    inputs = {float(row[3]) for row in rows}
    assert len(inputs) > 10 and max(map(abs, inputs)) <= 1
    assert table(run())[1:] == rows != table(run("--seed", "1"))[1:]


def test_a_start_outside_the_initial_set_gets_a_note(run):
    result = run("--from", "x=9,speed=0")
    assert table(result)[1][1] == "9"
    assert "outside the initial set" in result.stderr


def test_a_diverging_run_ends_early_and_can_be_drawn(run, tmp_path):
    result = run("--plot", "run.svg", model="state x\ninit x == 2\nx' = x^2")
    assert len(table(result)) == 1 + 10
    assert "diverges: at step 10" in result.stderr
    assert "<svg" in (tmp_path / "run.svg").read_text()


@pytest.mark.parametrize(("name", "magic"), [("run.PNG", b"\x89PNG"), ("run.pdf", b"%PDF")])
def test_the_plot_has_the_format_of_its_suffix(run, tmp_path, name, magic):
    assert run("--plot", name, "--steps", "0").exit_code == 0
    assert (tmp_path / name).read_bytes().startswith(magic)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--from", "x=1,sped=2"], "did you mean 'speed'"),
        (["--from", "x=1"], "no value for speed"),
        (["--from", "x=1,x=2"], "given twice"),
        (["--from", "1,2"], "name=number"),
        (["--from", "x=nan,speed=0"], "not a finite rational"),
        (["--from", "x=1/0,speed=0"], "division by zero"),
        (["--from", "x=1e350,speed=0"], "too large"),
        (["--input", "x=1"], "no input 'x'"),
        (["--input", "w=2"], "range [-1, 1]"),
        (["--steps", "-1"], "--steps must be"),
        (["--steps", "1000000000"], "--steps must be"),
        (["--plot", "run.txt"], "must end in"),
        (["--plot", "missing/run.png"], "no folder"),
    ],
)
def test_bad_input_writes_nothing(run, tmp_path, arguments, message):
    result = run("--plot", "run.png", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["model.dyn"]


def test_vectors_modes_and_constants_can_be_given(run):
    model = """
    const c = 1
    state x[2]
    mode m in {up, down}
    input job in {send, drop}
    init x in [0, 9]
    x' = x + (if m == up then c else -c)
    m' = if job == drop then down else m
    """
    result = run(
        "--from", "x=[1, 2], m=up", "--input", "job=drop", "--set", "c=3", "--steps", "1", model=model
    )
    assert table(result) == [
        ["step", "x[0]", "x[1]", "m", "job", "labels"],
        ["0", "1", "2", "up", "drop", "-"],
        ["1", "4", "5", "down", "drop", "-"],
    ]


def test_an_undefined_step_ends_the_table_with_a_note(run):
    result = run(model="state x\ninit x == 1\nx' = 1/x - 1")
    assert len(table(result)) == 1 + 2
    assert "at step 1, 1/x on line 3 is undefined (a division by zero)" in result.stderr


def test_a_malformed_spec_is_refused(run):
    result = run(model=MODEL + "spec s = G (low &")
    assert (result.exit_code, result.stdout) == (2, "")
