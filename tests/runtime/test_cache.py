"""The cache of machine code: what it keeps, what it refuses, and that it is never stale."""

import errno
import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from pasgal_ti.runtime import cache, dialects, keys, machine, sources

from ..conftest import ROOT
from ..systems import linux, posix

CODE = bytes(range(200))


@pytest.fixture
def top(tmp_path, monkeypatch):
    monkeypatch.setenv("PASGAL_TI_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def stored(top):
    cache.write("name", CODE)
    [path] = top.glob("*/*")
    return path


def test_a_second_process_compiles_nothing_and_a_damaged_file_is_replaced(run, top):
    script = "small(); print(compiled(), bool({'taichi', 'quadrants'} & set(sys.modules)))"
    assert run(script) == "1 False\n"
    assert run(script) == "0 False\n"
    for path in top.glob("*/*"):
        path.write_bytes(path.read_bytes()[:-1])
    assert run(script) == "1 False\n"
    assert run(script) == "0 False\n"


def test_many_writers_and_readers_meet_only_whole_files(top):
    def write_and_read(_):
        cache.write("name", CODE * 1000)
        return cache.read("name")

    with ThreadPoolExecutor(8) as pool:
        found = set(pool.map(write_and_read, range(200)))
    # Windows cannot open a file while it is being replaced, which is a miss.
    assert found - ({None} if os.name == "nt" else set()) == {CODE * 1000}
    assert [path.name for path in top.glob("*/*")] == ["name"]


def test_an_edit_is_compiled_and_a_running_program_is_told_to_restart(run, top, tmp_path):
    shutil.copytree(ROOT / "pasgal_ti", tmp_path / "pasgal_ti", copy_function=shutil.copyfile)
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "__init__.py").write_text("STEP = 1\n")
    (tmp_path / "own" / "kernel.py").write_text(
        "from own import STEP\nfrom pasgal_ti.parallel.words import READ_AHEAD\n"
        "from pasgal_ti.runtime import func\n"
        "@func\ndef put(out, worker: int):\n    out[0] = READ_AHEAD + STEP\n"
    )
    imports = "from own.kernel import put; from pasgal_ti.runtime import CompilerError\n"
    call = "launch(put, 1, out := np.zeros(1)); print(out[0], compiled())"
    assert run(imports + call, "-B") == "65.0 1\n"
    (tmp_path / "own" / "__init__.py").write_text("STEP = 20\n")
    assert run(imports + call, "-B") == "84.0 1\n"
    edit = "open('pasgal_ti/parallel/words.py', 'a').write('READ_AHEAD = 100')\n"
    other = "try: launch(put, 1, np.zeros(1, np.int32))\nexcept CompilerError as e: print(e)"
    assert "restart it" in run(imports + edit + other, "-B")
    assert run(imports + call, "-B") == "120.0 1\n"


OUTSIDE = """
import settings
from settings import TABLE
from pasgal_ti.runtime import Bundle, func, ti

def adding(step):
    def plain(value, more=settings.DEFAULT):
        return value + step + more
    return plain

plus = adding(settings.CLOSED)

class Putter(Bundle):
    SCALE = 1

    @func
    def put(self, out):
        out[0], out[1], out[2] = settings.STEP, ti.static(TABLE[0]), self.SCALE
        out[3], out[4] = plus(0), settings.nested.depth

@func
def put(putter, out, worker: int):
    putter.put(out)
"""


def test_the_key_covers_every_value_that_a_kernel_outside_the_package_reads(run, top, tmp_path):
    (tmp_path / "outside.py").write_text(OUTSIDE)
    settings = "import types; nested = types.SimpleNamespace(depth=1, odd=lambda: 0)\n"
    (tmp_path / "settings.py").write_text(settings + "STEP = CLOSED = DEFAULT = 1; TABLE = [1]")
    script = """
    import outside, settings
    def show():
        launch(outside.put, 1, outside.Putter(), out := np.zeros(5, int))
        print(*out, "after", compiled())
    show()
    """
    changes = """
    settings.STEP, settings.TABLE[0], outside.Putter.SCALE, settings.nested.depth = 2, 3, 4, 5
    show(), show()
    """
    assert run(script + changes, "-B") == "1 1 1 2 1 after 1\n" + "2 3 4 2 5 after 2\n" * 2
    assert run(script + changes, "-B") == "1 1 1 2 1 after 0\n" + "2 3 4 2 5 after 0\n" * 2
    (tmp_path / "settings.py").write_text(settings + "STEP = CLOSED = 1; DEFAULT = 7; TABLE = [1]")
    assert run(script, "-B") == "1 1 1 8 1 after 1\n"
    early = "\n    import settings; settings.CLOSED = 10"
    assert run(early + script, "-B") == "1 1 1 17 1 after 1\n"


def test_all_our_kernels_are_in_the_folders_that_the_version_digests():
    package = ROOT / "pasgal_ti"
    with_kernels = [path for path in package.rglob("*.py") if "@func\n" in path.read_text("utf-8")]
    folders = {path.relative_to(package).parts[0] for path in with_kernels}
    assert {"frontier", "search"} <= folders <= set(sources.KERNEL_FOLDERS)


def test_another_processor_or_library_gives_another_name(monkeypatch):
    names = {keys.name_for("kernel")}
    monkeypatch.setattr(machine, "description", lambda: "another processor")
    names.add(keys.name_for("kernel"))
    version = keys._version
    for upgraded in (dialects.installed(), "llvmlite"):
        assert version(upgraded).startswith(upgraded)
        monkeypatch.setattr(keys, "_version", lambda p, u=upgraded: version(p) + "1" * (p == u))
        names.add(keys.name_for("kernel"))
    assert len(names) == 4


@pytest.mark.parametrize("place", [0, 31, 32, 231])
def test_one_changed_bit_is_a_miss(stored, place):
    assert cache.read("name") == CODE
    damaged = bytearray(stored.read_bytes())
    damaged[place] ^= 1
    stored.write_bytes(damaged)
    assert cache.read("name") is None


@posix
@pytest.mark.parametrize(
    "make", [os.mkdir, lambda path: os.mkfifo(path), lambda path: path.write_bytes(b"")]
)
def test_something_else_in_a_files_place_is_a_miss(stored, make):
    stored.unlink()
    make(stored)
    assert cache.read("name") is None
    cache.write("name", CODE)
    assert [path.name for path in stored.parent.iterdir()] == ["name"]


def test_a_file_under_another_name_is_a_miss(stored):
    stored.rename(stored.with_name("other"))
    assert cache.read("other") is None


@pytest.mark.parametrize("level", [0, 1, 2], ids=["file", "version", "top"])
@pytest.mark.parametrize("bit", [0o020, 0o002], ids=["group", "all"])
@posix
def test_what_others_can_write_is_never_read(stored, level, bit):
    path = [stored, *stored.parents][level]
    path.chmod(path.stat().st_mode | bit)
    assert cache.read("name") is None
    cache.write("name", CODE)
    assert (f"others can write to {path}" in cache.failures) == bool(level)


@posix
def test_another_users_files_are_never_read(stored, monkeypatch):
    if os.geteuid() == 0:
        os.chown(stored, 12345, -1)
    else:
        monkeypatch.setattr(os, "geteuid", lambda: stored.stat().st_uid + 1)
    assert cache.read("name") is None


@posix
def test_a_generous_umask_does_not_spoil_the_cache(tmp_path, monkeypatch):
    monkeypatch.delenv("PASGAL_TI_CACHE", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    umask = os.umask(0o002)
    try:
        cache.write("name", CODE)
    finally:
        os.umask(umask)
    assert cache.read("name") == CODE


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_cache_is_still_read(stored, monkeypatch, number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, "replace", fail)
    cache.write("other", CODE)
    assert (cache.read("name"), cache.read("other")) == (CODE, None)
    assert os.strerror(number) in cache.obstacle()
    assert list(stored.parent.iterdir()) == [stored]


@linux
def test_a_cache_that_cannot_exist_costs_only_a_compilation(run):
    assert run("small(); print(compiled())", PASGAL_TI_CACHE="/proc/no/such/folder") == "1\n"


@posix
def test_a_command_tells_a_person_why_its_kernels_are_not_kept(run, top):
    top.mkdir()
    top.chmod(0o775)
    script = """
    from pasgal_ti.cli import main
    sys.stderr.isatty = lambda: True
    assert main(["bfs", "gen:path,n=3", "--source", "0"]) == 0
    """
    assert f"cannot be kept: others can write to {top}; PASGAL_TI_CACHE" in run(script)


def test_old_versions_are_cleared_out_and_nothing_else(top):
    for name in ("code-of-mine", *(f"code-{day:016x}" for day in (*range(10), 99))):
        (top / name).mkdir(0o755, parents=True)
    top.chmod(0o755)
    for day in (*range(10), 99):
        os.utime(top / f"code-{day:016x}", (0, time.time() - 3600 - day * 86400))
    (top / "notes.txt").touch()
    cache.write("name", CODE)
    recent = {f"code-{day:016x}" for day in range(cache.KEPT_VERSIONS - 1)}
    others = {"code-of-mine", "notes.txt"}
    assert set(os.listdir(top)) == {f"code-{sources.VERSION}"} | recent | others
    assert cache.clear() == 1
    assert set(os.listdir(top)) == others
