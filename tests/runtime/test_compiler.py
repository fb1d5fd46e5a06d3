"""The compiler's process: its failures, its end, and what it is told."""

import numpy as np
import pytest

from pasgal_ti.runtime import CompilerError, checks, func, launch, vectors
from pasgal_ti.runtime.shapes import Blueprint

from ..systems import forks, linux
from . import kernels

natively = pytest.mark.skipif(checks.bounds, reason="bounds checks need no compiler's process")

CHILDREN = """
    def children():
        tasks = os.listdir("/proc/self/task")
        return "".join(open(f"/proc/self/task/{t}/children").read() for t in tasks).split()
"""


def test_numbers_of_every_width_arrive_between_arrays():
    out, table = np.zeros(7), np.arange(6, dtype=np.int8).reshape(2, 3)
    launch(kernels.copy_numbers, 1, out, -3, table, np.int64(2**40), 0.25, 7)
    assert out.tolist() == [-3, 2**40, 0.25, 7, 2, 3, 5]


def test_blueprints_that_nest_differently_are_spelt_differently():
    array = np.zeros(2, np.int32)
    variants = [
        (array, (1, 2)),
        ((array, 1), 2),
        (array, 1, 2),
        (array, 1, np.int64(2)),
        (array, 1, 2.0),
        (array, 1, True),
        (array, 1, None),
        (array.astype(np.uint32), 1, 2),
        (array.reshape(1, 2), 1, 2),
    ]
    spellings = {Blueprint.of(kernels.count_turn, each).spelling for each in variants}
    assert len(spellings) == len(variants)


@natively
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ("probe._CONTEXT = probe.struct.Struct('PiiP')", "lays out a kernel's arguments"),
        ("probe._CONTEXT = probe.struct.Struct('8xPPiP')", ""),
        ("probe.export.with_prefetches = str", "writes an atomic"),
        ("sys.modules['taichi'] = sys.modules['quadrants'] = None", "is installed"),
    ],
    ids=["worker", "crash", "prefetch", "absent"],
)
def test_a_compiler_that_does_not_work_is_one_error(damage, cause, run, tmp_path):
    start = f"from pasgal_ti.runtime.compiler import probe; {damage}; s.serve()"
    script = f"""
    from pasgal_ti.cli import main
    from pasgal_ti.runtime.compiler import client
    client._BOOTSTRAP = client._BOOTSTRAP.replace("s.serve()", {start!r})
    assert main(["bfs", "gen:path,n=3", "--source", "0"]) == 2
    """
    [line] = run(script, PASGAL_TI_CACHE=tmp_path / "cache").splitlines()
    assert "does not work here" in line
    assert cause in line


@pytest.mark.parametrize("dtype", ["u1", "i1", "i2", "u4", "i8", "f4", "f8"])
def test_a_prefetch_changes_nothing_and_no_atomic_is_taken_for_one(dtype):
    array = np.arange(3, dtype=dtype)
    launch(kernels.prefetch_all, 1, array)
    assert array.tolist() == [0, 1, 2]
    if array.itemsize < 4:
        launch(kernels.add_and_xor, 1, array)
        assert array.tolist() == [107, 0x56, 0x57]


def test_a_prefetch_changes_no_vector():
    array = vectors(3, 8, np.float32)
    array[:] = 1
    launch(kernels.prefetch_all, 1, array)
    assert (array == 1).all()


@linux
def test_a_full_temporary_folder_is_named(run, tmp_path):
    script = """
    import resource
    from pasgal_ti.runtime import CompilerError
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
    try:
        small()
    except CompilerError as error:
        print(error)
    """
    said = run(
        script, "-B", PASGAL_TI_CACHE=tmp_path / "cache", TMPDIR=tmp_path, PYTHONDONTWRITEBYTECODE=1
    )
    assert f"cannot write to the temporary folder {tmp_path}:" in said


@linux
def test_a_compiler_that_has_gone_is_replaced_whatever_the_program_does_with_signals(run, tmp_path):
    script = """
    import signal, time
    from pasgal_ti.runtime.compiler import client
    from tests.runtime.kernels import count_turn
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    small()
    for dtype in np.int32, np.int16:
        os.kill(int(*children()), signal.SIGKILL)
        while children():
            time.sleep(0.01)
        launch(count_turn, 1, counts := np.zeros(1, dtype))
        print(counts)
        client._running._process.poll = lambda: None  # The next one ends just after the look.
    """
    assert run(CHILDREN + script, PASGAL_TI_CACHE=tmp_path / "cache") == "[1]\n[1]\n"


@natively
@pytest.mark.parametrize(
    ("kernel", "cause"),
    [
        (kernels.misspelt, 'kernels.py", line .* "no_such_name" is not defined'),
        (kernels.prints, "needs Taichi's runtime"),
        (kernels.draws, "needs Taichi's runtime"),
        (kernels.kills_the_compiler, "ended with status 9"),
        (func(lambda counts, worker: None), "top level"),
    ],
    ids=["fault", "print", "random", "ended", "lambda"],
)
def test_a_failure_is_one_line_with_its_cause(kernel, cause):
    with pytest.raises(CompilerError, match=cause) as raised:
        launch(kernel, 1, np.zeros(1, np.int64))
    assert "\n" not in str(raised.value)


@linux
def test_ctrl_c_ends_the_compiler_and_the_next_call_starts_another(run, tmp_path):
    script = """
    from pasgal_ti.runtime import meter
    from tests.runtime.kernels import interrupts_its_caller
    import signal
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    heard = set()
    try:
        with meter.listening(lambda activity, *_: heard.add(activity)):
            launch(interrupts_its_caller, 1, np.zeros(1, np.int64))
    except KeyboardInterrupt:
        print(*heard, children())
    small()
    assert len(children()) == 1
    """
    assert run(CHILDREN + script, PASGAL_TI_CACHE=tmp_path / "cache") == "compiling kernels []\n"


@pytest.mark.slow
@linux
def test_one_compiler_serves_many_kernels_and_another_follows_it_when_it_retires(run, tmp_path):
    script = """
    from pasgal_ti.runtime.compiler import client
    from tests.runtime.kernels import count_turn
    client._BOOTSTRAP = client._BOOTSTRAP.replace("s.serve()", "s.IDLE_SECONDS = 2; s.serve()")
    small()
    [first] = children()
    launch(count_turn, 1, np.zeros(1, np.int32))
    assert children() == [first]
    os.waitid(os.P_PID, int(first), os.WEXITED | os.WNOWAIT)
    launch(count_turn, 1, counts := np.zeros(1))
    [second] = children()
    print(second != first, counts, compiled())
    """
    assert run(CHILDREN + script, PASGAL_TI_CACHE=tmp_path / "cache") == "True [1.] 3\n"


@forks
def test_both_sides_of_a_fork_compile(run, tmp_path):
    script = """
    import atexit
    from tests.runtime.kernels import count_turn
    small()
    child = os.fork()
    launch(count_turn, 2, counts := np.zeros(2, np.int32 if child else np.int16))
    assert (counts.tolist(), compiled()) == ([1, 1], 2)
    if not child:  # A full exit would wait for faulthandler's thread, which a fork loses.
        atexit._run_exitfuncs()
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0
    launch(count_turn, 2, np.zeros(2))
    """
    flags = "-W", "error::ResourceWarning", "-W", "ignore::DeprecationWarning"
    assert run(script, *flags, PASGAL_TI_CACHE=tmp_path / "cache") == ""


def test_one_compiler_makes_two_kernels_that_are_alike(run, tmp_path):
    script = """
    from tests.runtime.kernels import count_turn_too
    small()
    launch(count_turn_too, 2, counts := np.zeros(2, np.int64))
    print(counts, compiled())
    """
    assert run(script, PASGAL_TI_CACHE=tmp_path / "cache") == "[1 1] 2\n"


def test_without_an_interpreter_the_error_says_what_to_do(run, tmp_path):
    script = """
    from pasgal_ti.runtime import CompilerError
    sys.executable = sys._base_executable = ""
    sys.prefix = sys.exec_prefix = sys.base_prefix = sys.base_exec_prefix = os.getcwd()
    try:
        small()
    except CompilerError as error:
        print(error)
    """
    assert "set sys.executable" in run(script, PASGAL_TI_CACHE=tmp_path / "cache")


def test_a_python_that_prints_as_it_starts(run, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('welcome', flush=True)")
    script = "os.environ['PYTHONPATH'] = os.getcwd(); small()"
    assert run(script, PASGAL_TI_CACHE=tmp_path / "cache") == ""
