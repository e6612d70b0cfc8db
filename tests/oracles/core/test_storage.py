import contextlib
import json
import multiprocessing
import os
import pickle
import struct
import zlib
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import nx_minorfree as mf
from nx_minorfree.oracles.core import storage
from nx_minorfree.oracles.core.record import Record
from nx_minorfree.oracles.distance.fredman import queries as fredman
from nx_minorfree.oracles.distance.hops import queries as hops
from nx_minorfree.oracles.distance.labels import queries as labels
from nx_minorfree.oracles.reachability import queries as reachability
from nx_minorfree.search import both_ends, heap
from tests.oracles.checks import assert_exact, oracle_by

FIXTURES = Path(__file__).parents[2] / "fixtures"


def town(length=lambda x, y: 1, side=4):
    """A grid of one-way streets with a dead end. The fixtures hold it, so it must never change."""
    G = nx.DiGraph()
    for x in range(side):
        for y in range(side - 1):
            order = 1 if x % 2 else -1
            G.add_edge(*[(x, y), (x, y + 1)][::order], w=length(x, y))
            G.add_edge(*[(y, x), (y + 1, x)][::-order], w=length(y + 1, x))
    G.add_edge((0, 0), "dead end", w=length(0, 0))
    return G


def hilly():
    G = nx.convert_node_labels_to_integers(town())
    for u, v, data in G.edges(data=True):
        data["w"] = 0.25 + u % 5 - v % 5
    return G


# A fixture's name: its method, graph, weight and options.
KINDS = {
    "labels": ("labels", nx.grid_2d_graph(7, 10), None, {"r": 3}),
    "labels-negative": ("labels", hilly(), "w", {"r": 3}),
    "labels-large": ("labels", town(lambda x, y: 2**53 + x), "w", {"r": 3}),
    "labels-float": ("labels", town(lambda x, y: 1.1 * 1e12 ** (x - y)), "w", {"r": 3}),
    "patterns": ("patterns", town(), None, {"r": 4}),
    "balls": ("balls", town(), None, {"r": 4}),
    "fredman": ("fredman", town(lambda x, y: 1 + x * y), "w", {"r": 4}),
    "fredman-random": ("fredman", town(lambda x, y: (1 + x + y) ** 0.5), "w", {"r": 4, "seed": 7}),
    "search": ("search", town(lambda x, y: x + y), "w", {}),
    "reachability": (None, nx.DiGraph(nx.grid_2d_graph(8, 9).edges), None, {}),
}
each_kind = pytest.mark.parametrize("kind", KINDS)


def fresh(kind):
    method, G, weight, options = KINDS[kind]
    return oracle_by(method, G, weight, **options) if method else mf.ReachabilityOracle(G)


def fixture(kind):
    return FIXTURES / f"v1-{kind}.mfo"


def assert_right(oracle, kind):
    method, G, weight, _ = KINDS[kind]
    if method:
        assert oracle.report.method == method
        assert_exact(oracle, G, weight)
    else:
        assert all(oracle.descendants(u) == nx.descendants(G, u) for u in G)


@each_kind
def test_files_of_the_first_release_still_open(kind):
    assert_right(mf.load(fixture(kind)), kind)


@each_kind
def test_saving_and_pickling(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "BLOCK", 200)
    built, path = fresh(kind), tmp_path / "oracle"
    built.save(path)
    loaded = mf.load(str(path))
    first = path.read_bytes()
    loaded.save(path)  # over the file that it maps
    assert path.read_bytes() == first
    for oracle in loaded, pickle.loads(pickle.dumps(built)), pickle.loads(pickle.dumps(loaded)):
        assert type(oracle) is type(built)
        assert (oracle.nbytes, oracle.report.counts) == (built.nbytes, built.report.counts)
        assert_right(oracle, kind)
    assert built.report.build_seconds > 0
    assert loaded.report.build_seconds is None


def test_an_oracle_travels_to_a_new_process():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(mf.load(fixture("labels")).distance, (0, 0), (6, 9)).result() == 15


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "oracle"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"No space.*oracle"):
        fresh("labels").save(path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


def test_saving_keeps_links_and_permissions_and_refuses_folders(tmp_path):
    path, link, oracle = tmp_path / "oracle", tmp_path / "link", fresh("labels")
    path.touch(0o600)
    link.symlink_to(path)
    oracle.save(link)
    assert link.is_symlink()
    assert (path.stat().st_mode & 0o777, mf.load(path).nbytes) == (0o600, oracle.nbytes)
    with pytest.raises(OSError, match="not a regular file"):
        oracle.save(tmp_path)
    with pytest.raises(FileNotFoundError, match="nowhere"):
        oracle.save(tmp_path / "nowhere" / "oracle")
    (tmp_path / "file").touch()
    with pytest.raises(OSError, match=r"file.+oracle'"):
        oracle.save(tmp_path / "file" / "oracle")


def assert_refused(path, data, message):
    path.write_bytes(data)
    with pytest.raises(mf.OracleFileError, match=f"cannot load .*{path.name}.*{message}"):
        mf.load(path)


def test_truncated_foreign_and_newer_files(tmp_path):
    data, path = fixture("labels").read_bytes(), tmp_path / "bad"
    for size in 1, 8, 23, 24, 100, len(data) - 1:
        assert_refused(path, data[:size], "truncated")
    assert_refused(path, b"", "empty")
    assert_refused(path, data + b"\0", "after its end")
    assert_refused(path, pickle.dumps(fresh("labels")), "not a saved oracle")
    assert_refused(path, data[:8] + b"\3" + data[9:], "version 3.*upgrade")


def test_any_changed_byte_is_noticed(tmp_path):
    data = fixture("search").read_bytes()
    for position in [*range(32), *range(32, len(data), 5), len(data) - 1]:
        changed = bytearray(data)
        changed[position] ^= 1 << position % 8
        assert_refused(tmp_path / "bad", changed, "")


def file_with_header(text):
    """Written from the documented format, without the package's help."""
    header = text.encode().ljust(len(text) + -(24 + len(text)) % 64)
    body = struct.pack("<8sIIQ", b"\x89MFO\r\n\x1a\n", 1, len(header), 24 + len(header)) + header
    return body + struct.pack("<I", zlib.crc32(body))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": "telepathy"}, "unknown kind 'telepathy'"),
        ({}, "'nodes' is missing"),
        ({"kind": []}, "header is invalid"),
        ({"attributes": 3}, "header is invalid"),
        ({"arrays": [["a", "object", 0]]}, "header is invalid"),
        ({"arrays": [["a", "int8", -64]]}, "header is invalid"),
        ({"arrays": [["a", "int64", 2**61]]}, "past the end"),
        ({"arrays": [[[], "int8", 0]]}, "header is invalid"),
        ({"arrays": [["nodes", "uint8", 0]]}, "nodes are invalid"),
        ({"arrays": [["nodes", "int64", 0]]}, "'method' is missing"),
        ("[" * 100_000, "header is invalid"),
        ("3", "header is invalid"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_headers_with_right_checksums(change, message, tmp_path):
    fields = {"kind": "distance", "attributes": {}, "arrays": []}
    text = change if isinstance(change, str) else json.dumps(fields | change)
    assert_refused(tmp_path / "bad", file_with_header(text), message)


def mutations(record, rng):
    """Records that differ from this one in one array or attribute."""
    for name, array in record.arrays.items():
        whole = array.dtype.kind != "f"
        limits = np.iinfo(array.dtype) if whole else np.finfo(array.dtype)
        variants = [array[:-1], array[::-1], array.astype(np.float32), array * 0]
        for value in limits.min, limits.max, array.max() + 1, array.min(), -1 if whole else np.nan:
            variants.append(array.copy())
            variants[-1][rng.integers(len(array))] = np.array(value).astype(array.dtype)
        variants.append(np.full_like(array, array.max()))
        for variant in variants:
            yield Record({**record.arrays, name: variant}, record.attributes)
    for name in record.attributes:
        for value in -1, 0.0, 2**70, "labels", "balls", "search", None, True:
            yield Record(record.arrays, {**record.attributes, name: value})


class Guarded(np.ndarray):
    """An array that takes a negative index, or a slice beyond its end, for a fault."""

    def __getitem__(self, index):
        ends = (index.start, index.stop) if isinstance(index, slice) else (index,)
        assert all(0 <= end <= len(self) for end in ends if end is not None)
        return super().__getitem__(index)


def guard(value):
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(guard, value))
    return value.view(Guarded) if isinstance(value, np.ndarray) else value


@pytest.fixture
def interpreted(monkeypatch, bits_in_python):
    """Runs the query kernels as Python, where reading out of bounds raises an error."""

    def guarded(kernel):
        return lambda *arguments: kernel.py_func(*guard(arguments))

    for module in labels, hops, fredman, reachability, both_ends, heap:
        for name, value in list(vars(module).items()):
            if hasattr(value, "py_func"):
                monkeypatch.setattr(module, name, guarded(value))
    monkeypatch.setattr(labels, "prefetch", lambda *_: None)
    monkeypatch.setattr(labels, "leading_zeros", lambda word: 64 - int(word).bit_length())
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@each_kind
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.usefixtures("interpreted")
def test_crafted_arrays_are_refused_or_harmless(kind, tmp_path):
    name, record = storage.read_record(fixture(kind))
    rng, nodes, outcomes = np.random.default_rng(0), list(KINDS[kind][1]), set()
    sources = [nodes[number] for number in rng.permutation(len(nodes))]
    clear_errors = nx.NetworkXException, mf.OracleFileError, mf.UnsupportedWeightError
    for crafted in mutations(record, rng):
        storage.write_record(tmp_path / "crafted", name, crafted)
        try:
            oracle = mf.load(tmp_path / "crafted")
        except mf.OracleFileError:
            outcomes.add("refused")
            continue
        with contextlib.suppress(*clear_errors):
            assert len(oracle._pairs(sources, nodes)) == len(nodes)
            outcomes.add("answered")
            if name == "distance":
                oracle.path(nodes[2], nodes[9])
    assert outcomes == {"refused", "answered"}
