import json


def test_the_command(cli, write):
    near = write("near.json", "[[0.35, 0.16, 0.49], [0.47, 0.08, 0.45]]")
    status, out, _ = cli("solve", "example:penalty-kick", "--near", near, "--exact", "--json")
    assert (status, json.loads(out)["exact_profile"][0][0]) == (0, "15/43")
    assert 0 < json.loads(out)["distance"] < 0.01
    far = write("far.json", "[[1, 0, 0], [1, 0, 0]]")
    status, out, _ = cli("solve", "example:penalty-kick", "--near", far)
    assert (status, "none found nearby" in out) == (1, True)
    assert cli("solve", "example:penalty-kick", "--near", near, "--all")[0] == 2
    listed = write("all.json", cli("solve", "example:3X3-2eq2sp", "--all", "--json")[1])
    assert "holds 3 profiles" in cli("solve", "example:3X3-2eq2sp", "--near", listed)[2]


def test_the_command_reads_its_own_answer_for_a_tree(cli, write):
    answer = write("kuhn.json", cli("solve", "example:kuhn-poker", "--json")[1])
    status, out, _ = cli("solve", "example:kuhn-poker", "--near", answer, "--json")
    assert (status, json.loads(out)["distance"] < 1e-9) == (0, True)
    plans = write("plans.json", json.dumps(json.loads(out)["profile"]))
    assert "Jack" in cli("solve", "example:kuhn-poker", "--near", plans)[1]
