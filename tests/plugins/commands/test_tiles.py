from command_line import EXAMPLES, voltwing

SOLVE = "solve", EXAMPLES / "day.csv", "--config", EXAMPLES / "day.toml", "--iterations", 20, "--workers", 1


def test_the_maps_data_are_credited_as_text(tmp_path):
    options = "--tiles", "http://localhost:8080", "--tiles-credit", "© Town <survey>"
    assert voltwing(*SOLVE, "--report", tmp_path / "day.html", *options).code == 0
    assert "Streets from localhost:8080. © Town &lt;survey&gt;" in (tmp_path / "day.html").read_text(encoding="utf-8")


def test_a_credit_without_tiles_is_refused(tmp_path):
    code, _, err = voltwing(*SOLVE, "--report", tmp_path / "day.html", "--tiles-credit", "© Town")
    assert code == 2 and "add --tiles" in err
