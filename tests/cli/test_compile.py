from functools import partial

import pytest

import pasgal_ti as pg
from pasgal_ti.cli import everyday
from pasgal_ti.runtime import CompilerError, cache


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PASGAL_TI_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_compile_makes_each_call(run, monkeypatch):
    """All the real ones would take minutes from an empty cache."""
    made = []
    calls = [partial(everyday._solve, "cc", partial(pg.generate, "road,n=100"))]
    monkeypatch.setattr(everyday, "everyday_calls", lambda: [*calls, lambda: made.append(1)])
    run("compile")
    assert f"compiled 0 kernels into {cache.folder()}" in run("compile")
    assert len(made) == 2


def test_clear_empties_the_cache(run, own_cache):
    cache.write("one", b"code")
    assert "removed 1 kernel " in run("compile --clear")
    assert cache.read("one") is None


def test_a_cache_that_cannot_be_written_is_an_error(run, own_cache):
    own_cache.write_text("a file")
    assert "cannot be kept" in run("compile", status=2)


def test_a_failed_compiler_is_one_line(run, monkeypatch):
    def fail():
        raise CompilerError("the compiler\nwas killed")

    monkeypatch.setattr(everyday, "everyday_calls", lambda: [fail])
    assert run("compile", status=2) == "pasgal-ti: the compiler was killed\n"
