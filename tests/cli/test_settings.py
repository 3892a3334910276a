from pathlib import Path

import pytest

LIST = 'Teil,Wait,Gate,Weekly demand,SD\nA,14,"n ""1""",4,0\nB,7,south,9,0\n'


def test_saved_settings_give_the_same_plan(run):
    flags = "--column", "lead_time:days=Wait", "--where", 'Gate=n "1"', "--rev=2"
    assert run(LIST, *flags, "--save-settings", "weekly.toml").levels == [16]
    assert run(LIST, "--settings", "weekly.toml").levels == [16]
    assert "out.csv" not in Path("weekly.toml").read_text()


def test_a_typed_flag_wins_and_can_be_saved_with_the_rest(run):
    run(LIST, "--review", "2", "--column", "lead_time:days=Wait", "--save-settings", "weekly.toml")
    flags = "--settings", "weekly.toml", "--review", "1", "--where", "Gate=south"
    assert run(LIST, *flags, "--save-settings", "weekly.toml").levels == [18]
    assert run(LIST, "--settings", "weekly.toml").levels == [18]


def test_another_command_takes_only_what_serves_it(run):
    text = "Part,Price,w1,w2,w3\nA,10,4,4,4\n"
    run(text, "--lead-time", "1", "--budget", "5", "--save-settings", "weekly.toml")
    found = run(text, "--settings", "weekly.toml", job="spares")
    assert (found.code, "allowance_budget" in found.rows[0]) == (0, False)


def test_settings_never_replace_another_file(run):
    Path("mine.txt").write_text("mine")
    assert "exists" in run(LIST, "--save-settings", "mine.txt").error
    assert "never changed" in run(LIST, "--save-settings", "in.csv", "--overwrite").error
    assert Path("mine.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("content", "words"),
    [("revue = 2", '"revue"'), ("output = 'x.csv'", '"output"'), ("a,b\n1,2", "not a settings file")],
)
def test_a_bad_settings_file_is_named(run, content, words):
    Path("bad.toml").write_text(content)
    assert words in run(LIST, "--settings", "bad.toml").error
