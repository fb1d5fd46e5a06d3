"""Behaviour in someone else's process. Each test runs a script in a process of its own."""

import gzip
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.runtime import launch, threads

from ..systems import forks, linux, needs, posix
from .kernels import count_turn


def test_importing_and_help_load_nothing_heavy(run):
    script = """
    from pasgal_ti.cli import main
    main(["--help"]), main(["methods"])
    heavy = {"taichi", "quadrants", "graphblas", "scipy", "pyarrow", "networkx"}
    assert not heavy & sys.modules.keys()
    """
    assert "Usage: pasgal-ti" in run(script)


def test_importing_networkx_does_not_load_us_beyond_a_list_of_names(tmp_path):
    script = "import networkx, sys; sys.exit('pasgal_ti.runtime' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 0


@linux
def test_it_is_silent_and_leaves_the_process_as_it_was(run, tmp_path):
    script = """
    import random, signal, warnings
    sockets = []
    sys.addaudithook(lambda name, _: name.startswith(("socket.", "urllib.")) and sockets.append(1))

    def state():
        tiny = float("1e-308")
        return (
            dict(os.environ), random.getstate(), np.random.get_state()[1].tolist(), tiny / 100,
            os.sched_getaffinity(0), os.getcwd(), sys.stdout, list(warnings.filters), np.geterr(),
            signal.getsignal(signal.SIGINT), sys.excepthook,
        )

    before = state()
    right()
    assert state() == before and not sockets
    opened = (os.readlink(fd) for fd in os.scandir("/proc/self/fd") if int(fd.name) > 2)
    assert not any("socket" in name for name in opened)
    """
    homeless = {"HOME": None, "XDG_CACHE_HOME": None, "PASGAL_TI_CACHE": None, "TMPDIR": tmp_path}
    assert run(script, "-W", "error", **homeless, TI_ARCH="cuda", TI_DEBUG=1) == ""
    assert [path.name for path in tmp_path.iterdir()] == ["host.py"]


def test_first_calls_from_several_threads(run):
    script = """
    from concurrent.futures import ThreadPoolExecutor
    with ThreadPoolExecutor(6) as pool:
        assert all(pool.map(lambda _: right(), range(12)))
        graph = pg.generate("road,n=20000")
        methods = ["vgc", "sequential", "scipy"] * 6
        counts = pool.map(lambda method: pg.scc(graph, method=method).count, methods)
        assert len(set(counts)) == 1
    """
    assert run(script) == ""


@pytest.mark.parametrize("forking", [False, pytest.param(True, marks=forks)])
def test_first_calls_that_enter_the_packages_at_different_modules(forking, run):
    script = f"""
    import threading, time

    class Slowly:  # Each thread then gets its turn between any two of another's imports.
        def find_spec(self, *_):
            time.sleep(0.001)

    sys.meta_path.insert(0, Slowly())
    names = "shortest_path", "nearest_targets", "Streets", "scc", "read", "betweenness"
    found = []
    threads = [threading.Thread(target=lambda n=n: found.append(getattr(pg, n))) for n in names]
    for thread in threads:
        thread.start()
    if {forking}:
        if not os.fork():
            __import__("signal").alarm(60)
            os._exit(all(getattr(pg, name) for name in names))
        assert os.waitstatus_to_exitcode(os.wait()[1]) == 1
    for thread in threads:
        thread.join()
    assert len(found) == len(names)
    """
    assert run(script, "-W", "ignore::DeprecationWarning") == ""


@linux
def test_helpers_use_all_cpus_after_a_first_call_from_a_pinned_thread(run):
    script = """
    from concurrent.futures import ThreadPoolExecutor
    from pasgal_ti.runtime import usable_cpus
    cpus, usable, before = os.sched_getaffinity(0), usable_cpus(), os.listdir("/proc/self/task")

    def pinned():
        os.sched_setaffinity(0, [min(cpus)])
        small()
        return usable_cpus()

    def helpers_cpus():
        small()
        return os.sched_getaffinity(max(map(int, set(os.listdir("/proc/self/task")) - set(before))))

    with ThreadPoolExecutor(1) as pool:
        assert (pool.submit(pinned).result(), helpers_cpus()) == (usable, cpus)
    assert (pinned(), helpers_cpus()) == (1, {min(cpus)})
    os.sched_setaffinity(0, cpus)
    assert helpers_cpus() == cpus
    """
    assert run(script) == ""


@pytest.mark.parametrize("we_start", [False, True], ids=["host first", "we first"])
@pytest.mark.slow
@forks
@needs("taichi")
def test_a_host_that_uses_taichi_keeps_its_fields(we_start, run, tmp_path):
    script = f"""
    if {we_start}:
        right()
    import taichi as ti
    ti.init(ti.cpu, default_ip=ti.i64, short_circuit_operators=False, offline_cache=False)
    field = ti.field(ti.f32, 4)

    @ti.kernel
    def add():
        for i in field:
            field[i] += i

    add()
    right()
    graph = pg.generate("road,n=20000,weights=wide")
    assert pg.compare(graph, "sssp", methods=["delta", "scipy"], repeats=1).agree
    add()
    assert field.to_numpy().tolist() == [0, 2, 4, 6] and ti.cfg.fast_math

    if not os.fork():
        os._exit(right())
    assert os.waitstatus_to_exitcode(os.wait()[1]) == 1
    """
    assert "Warning" not in run(
        script, "-W", "ignore::DeprecationWarning", TI_SKIP_VERSION_CHECK="ON"
    )


@pytest.mark.parametrize("start", ["spawn", pytest.param("fork", marks=forks)])
def test_multiprocessing(start, run):
    script = f"""
    import multiprocessing
    if __name__ == "__main__":
        right()
        graphs = [pg.generate("path", n=n) for n in (3, 4, 5)]
        with multiprocessing.get_context("{start}").Pool(2) as pool:
            assert [result.count for result in pool.map(pg.scc, graphs)] == [3, 4, 5]
        right()
    """
    assert run(script, "-W", "ignore::DeprecationWarning") == ""


@pytest.mark.slow
def test_ctrl_c_ends_a_method_between_short_launches_and_the_next_call_is_right(run):
    script = """
    import signal
    from pasgal_ti.parallel import sweep
    from pasgal_ti.runtime import meter
    sweep.LAUNCH_SECONDS = 0  # The number of launches must not depend on the machine's speed.
    graph = pg.generate("grid,rows=2000,columns=2000")
    small = pg.generate("grid,rows=220,columns=220")
    calls = [
        lambda: pg.bfs(graph, 0, method="vgc").distances,
        lambda: pg.sssp(graph, 0, method="rho").distances,
        lambda: pg.scc(graph, method="vgc").labels,
        lambda: pg.scc(graph, method="sequential").labels,
        lambda: pg.cc(graph).labels,
        lambda: pg.bcc(graph, method="fast").articulation_points,
        lambda: pg.kcore(graph, method="vgc").core_numbers,
        lambda: pg.shortest_path(graph, 0, 3_999_999).distance,
        lambda: pg.distance_matrix(graph, [0, 1], [3_999_999, 3_999_998]),
        lambda: pg.distance_matrix(small.with_hierarchy(), range(300), [0, 1]),
        lambda: pg.closeness(small, sources=range(300), weighted=False, method="bitwise").total,
        lambda: pg.betweenness(small, samples=60).scores.astype(np.float32) > 0,
    ]
    def is_interrupted(call, turn):
        left = iter(range(turn, -1, -1))
        with meter.listening(lambda *_: next(left) or signal.raise_signal(signal.SIGINT)):
            try:
                call()
            except KeyboardInterrupt:
                return True
        assert list(left), "the signal was sent, and the call went on"
        return False
    for call in calls:
        expected, turns = call(), []
        with meter.listening(lambda *_: turns.append(1)):
            call()
        assert len(turns) >= 3
        # A search launches again for each worker that has left, so the next run may be shorter.
        assert is_interrupted(call, len(turns) // 2) or is_interrupted(call, 1)
        assert np.array_equal(call(), expected)
    """
    assert run(script) == ""


def test_a_first_question_gets_the_same_method_as_a_later_one(run):
    script = """
    graph = pg.generate("grid,rows=600,columns=600")
    first, second = pg.sssp(graph, 0), pg.sssp(graph, 0)
    assert (first.stats.method, second.stats.method) == ("delta", "delta")
    assert np.array_equal(first.distances, second.distances)
    assert not [name for name in sys.modules if "taichi" in name or "baselines.lib" in name]
    print(*pg.registry.methods("sssp"))
    """
    assert run(script, PASGAL_TI_NUM_THREADS=2).split() == pg.registry.methods("sssp")


def test_python_runs_while_a_kernel_does(run):
    script = """
    import threading
    from tests.runtime.kernels import wait_for_word
    words = np.zeros(2, np.int64)
    thread = threading.Thread(target=launch, args=(wait_for_word, 3, words))
    thread.start()
    while not words[0]:
        pass
    right()  # All helpers may be busy, and this caller does not wait for them.
    words[1] = 1
    thread.join()
    assert words[0] == 3
    """
    assert run(script) == ""


def test_exit_while_daemon_threads_are_in_calls(run):
    script = """
    import threading
    from tests.runtime.kernels import wait_for_word
    graph, calls = pg.generate("road,n=20000"), threading.Semaphore(0)

    def search():
        while True:
            pg.sssp(graph, 0, method="delta")
            calls.release()

    words = np.zeros(2, np.int64)
    threading.Thread(target=launch, args=(wait_for_word, 1, words), daemon=True).start()
    threading.Thread(target=search, daemon=True).start()
    for _ in range(5):
        calls.acquire()
    while not words[0]:
        pass
    """
    assert run(script) == ""


@forks
def test_forks_while_another_thread_is_in_calls(run):
    script = """
    import signal, threading
    graph, stop = pg.generate("road,n=20000"), threading.Event()
    expected = pg.sssp(graph, 0, method="delta").distances

    def search():
        while not stop.is_set():
            assert np.array_equal(pg.sssp(graph, 0, method="delta").distances, expected)

    thread = threading.Thread(target=search)
    thread.start()
    for _ in range(10):
        if not os.fork():
            signal.alarm(60)
            os._exit(np.array_equal(pg.sssp(graph, 0, method="delta").distances, expected))
        assert os.waitstatus_to_exitcode(os.wait()[1]) == 1
    stop.set()
    thread.join()
    """
    assert run(script, "-W", "ignore::DeprecationWarning") == ""


@pytest.mark.parametrize("workers", [1, 2, 64])
def test_each_worker_runs_once_for_each_of_several_callers(workers):
    def call(_):
        counts = np.zeros(workers + 1, np.int64)
        for _ in range(100):
            launch(count_turn, workers, counts)
        return counts.tolist()

    with ThreadPoolExecutor(4) as callers:
        assert list(callers.map(call, range(4))) == [[100] * workers + [0]] * 4


@linux
def test_many_workers_on_one_cpu_and_a_thousand_calls(run):
    script = """
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    assert pg.get_num_threads() == 1
    pg.set_num_threads(4)
    graph = pg.generate("grid,rows=30,columns=30")

    def resident_after(calls):
        for _ in range(calls):
            assert pg.bfs(graph, 0, method="vgc").distances[-1] == 58
        return int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    before = resident_after(100)
    assert resident_after(1000) - before < 500_000
    """
    assert run(script, PASGAL_TI_NUM_THREADS=None) == ""


@pytest.mark.slow
@linux
def test_too_much_is_refused_under_a_memory_cap(run, tmp_path):
    (tmp_path / "huge.gr").write_text(f"p sp {2**40} 1\na 1 2 3\n")
    (tmp_path / "large.gr").write_text(f"p sp {2**30} 1\na 1 2 3\n")
    for name, line in (("edges", b"1 2\n"), ("line", b"1234")):
        stream = gzip.compress(b"1 2\n") + gzip.compress(line * 2**22) * 256
        (tmp_path / f"{name}.txt.gz").write_bytes(stream)
    script = """
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
    from pasgal_ti.cli import main
    for name in ("huge.gr", "large.gr", "edges.txt.gz", "line.txt.gz"):
        assert main(["info", name, "--max-expansion", "1000000"]) == 2
    try:
        pg.Graph.from_edges([], [], num_vertices=2**30)
    except MemoryError as error:
        print(error, file=sys.stderr)
    """
    limit, *memory = run(script).splitlines()
    assert "the limit is" in limit
    assert ["of memory" in line for line in memory] == [True] * 4


@pytest.mark.parametrize(
    ("cgroup", "files", "quota"),
    [
        ("0::/a/b", {"a/cpu.max": "250000 100000", "a/b/cpu.max": "max 100000"}, 3),
        (
            "3:cpu,cpuacct:/",
            {"cpu,cpuacct/cpu.cfs_quota_us": "50000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
            1,
        ),
        (
            "3:cpuacct,cpu:/a",
            {
                "cpu,cpuacct/a/cpu.cfs_quota_us": "200000",
                "cpu,cpuacct/a/cpu.cfs_period_us": "100000",
            },
            2,
        ),
        ("0::/", {"cpu.max": "max 100000"}, threads.MAX_THREADS),
    ],
)
def test_a_cpu_quota_limits_the_default(cgroup, files, quota, tmp_path):
    for name, text in {"../../../proc/self/cgroup": cgroup, **files}.items():
        path = (tmp_path / "sys/fs/cgroup" / name).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    assert threads.cpu_quota(tmp_path) == quota


def test_the_thread_count_from_the_environment(monkeypatch):
    monkeypatch.setattr(threads, "_chosen", None)
    monkeypatch.setenv("PASGAL_TI_NUM_THREADS", "7")
    assert threads.get_num_threads() == 7
    monkeypatch.setenv("PASGAL_TI_NUM_THREADS", "many")
    with pytest.raises(ValueError, match="PASGAL_TI_NUM_THREADS must be a whole number"):
        threads.get_num_threads()


@needs("taichi")
def test_the_bounds_check_can_fail(run):
    script = """
    from tests.runtime.kernels import overrun

    try:
        launch(overrun, 1, np.zeros(8, np.int32)[:4])
    except AssertionError as error:
        print(error)
    """
    assert "Out of bound" in run(script, PASGAL_TI_CHECKS="bounds")


@pytest.mark.parametrize(
    "setting",
    [
        pytest.param("os.mkdir('gone'); os.chdir('gone'); os.rmdir('../gone')", marks=posix),
        "os.environ['LC_ALL'] = 'en_DE'",
        "sys.executable = '/bin/sh'",
        "os.mkdir('é街'); os.environ['TMPDIR'] = os.path.abspath('é街')",
        pytest.param(
            "open('/proc/self/comm', 'wb').write('маршруты.py'.encode()[:15])", marks=linux
        ),
    ],
    ids=[
        "deleted folder",
        "unknown locale",
        "embedded",
        "non-ASCII path",
        "name cut inside a character",
    ],
)
@pytest.mark.slow
def test_odd_surroundings(setting, run, tmp_path):
    assert run(f"{setting}; small()", PASGAL_TI_CACHE=tmp_path / "empty") == ""


@pytest.mark.parametrize("gibibytes", [0.8, 1.5, 2.1, 3])
@linux
def test_a_command_under_an_address_limit_works_or_says_why(gibibytes, tmp_path):
    (tmp_path / "g.csv").write_text("source,target\n1,2\n")
    line = f"ulimit -v {int(gibibytes * 2**20)}; exec {sys.executable} -m pasgal_ti cc g.csv"
    done = subprocess.run(
        ["sh", "-c", line], cwd=tmp_path, capture_output=True, text=True, timeout=100
    )
    assert (done.returncode, done.stderr.count("\n")) in ((0, 0), (2, 1)), done.stderr


@linux
@needs("graphblas")
def test_graphblas_keeps_the_hosts_settings_and_works_after_a_fork(run):
    script = """
    cpus = len(os.sched_getaffinity(0))
    import graphblas
    graphblas.ss.config["nthreads"] = 7
    graph = pg.generate("grid,rows=400,columns=400")
    assert pg.cc(graph, method="graphblas").count == 1
    from pasgal_ti.runtime.threads import cpu_quota
    assert (graphblas.ss.config["nthreads"], pg.get_num_threads()) == (7, min(cpus, cpu_quota()))
    from tests.runtime.kernels import count_turn
    launch(count_turn, cpus + 1, np.zeros(cpus + 1, np.int64))
    masks = [os.sched_getaffinity(int(task)) for task in os.listdir("/proc/self/task")]
    assert len(masks[-1]) == cpus  # The newest thread is our helper.
    if not os.fork():
        import signal
        signal.alarm(60)
        os._exit(pg.cc(graph, method="graphblas").count)
    assert os.waitstatus_to_exitcode(os.wait()[1]) == 1
    """
    variables = {"OMP_PROC_BIND": "true", "PASGAL_TI_NUM_THREADS": None}
    assert run(script, "-W", "ignore::DeprecationWarning", **variables) == ""
