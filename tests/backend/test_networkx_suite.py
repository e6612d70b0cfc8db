"""NetworkX's own tests, with every call dispatched to the backend."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.backend.compare import dispatched_names

MODULES = [
    "centrality.tests.test_betweenness_centrality",
    "centrality.tests.test_betweenness_centrality_subset",
    "centrality.tests.test_percolation_centrality",
    "centrality.tests.test_closeness_centrality",
    "centrality.tests.test_harmonic_centrality",
    "centrality.tests.test_reaching",
    "shortest_paths.tests.test_dense_numpy",
    "shortest_paths.tests.test_generic",
    "shortest_paths.tests.test_unweighted",
    "shortest_paths.tests.test_weighted",
    "tests.test_dag",
    "tests.test_distance_measures",
    "tests.test_efficiency",
    "tests.test_simple_paths",
    "tests.test_vitality",
    "tests.test_voronoi",
    "tests.test_wiener",
    "traversal.tests.test_bfs",
]

# No test is expected to fail. In these, the backend declines a call and NetworkX answers it.
DECLINED = {
    "test_negative_edge_cycle": "Dijkstra's algorithm on negative weights",
    "test_zero_cycle_smoke": "the same",
}


@pytest.mark.parametrize("forced", [False, True], ids=["default", "forced"])
def test_networkx_tests_pass_and_each_function_answers(forced, tmp_path):
    record_file = tmp_path / "record.json"
    environment = os.environ | {
        "NETWORKX_TEST_BACKEND": "minorfree",
        "NETWORKX_FALLBACK_TO_NX": "True",  # for the functions that we do not implement
        "MINORFREE_FORCE": "1" if forced else "",
        "MINORFREE_RECORD": str(record_file),
    }
    command = [sys.executable, "-m", "pytest", "-q", "-p", "tests.backend.networkx_plugin"]
    command += ["-p", "no:cacheprovider", "--pyargs"]
    command += [f"networkx.algorithms.{module}" for module in MODULES]
    root = Path(__file__).parents[2]
    run = subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "xfailed" not in run.stdout.splitlines()[-1]

    record = json.loads(record_file.read_text())
    assert set(record["answered"]) == dispatched_names()
    assert set(record["declined"]) <= set(DECLINED)
    if forced:
        assert set(record["engine"]) == {"patterns"}
        assert record["engine"]["patterns"] > 300
        assert record["oracles"]["labels"] > 10
        assert record["oracles"]["reachability"] > 10
