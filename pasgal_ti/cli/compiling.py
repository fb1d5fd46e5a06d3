"""The command that fills the cache of compiled kernels, or empties it."""

from typing import Annotated

from typer import Option

from ..runtime import cache, loader, meter
from .outputs.progress import showing_progress
from .wording import about_the_cache, counted


def compile(
    clear: Annotated[bool, Option("--clear", help="Empty the cache instead.")] = False,
) -> None:
    folder = cache.folder()
    if clear:
        removed = counted(cache.clear(), "kernel")
        print(f"removed {removed} from {folder}" if folder else f"removed {removed}")
        return
    if obstacle := cache.obstacle():
        raise ValueError(about_the_cache(obstacle))
    from .everyday import everyday_calls

    compiled_before = loader.counts.compiled
    calls = everyday_calls()
    with showing_progress():
        for done, call in enumerate(calls):
            meter.report("compiling kernels", done, len(calls))
            with meter.listening(lambda *report: None):  # The bar counts calls alone.
                call()
    print(f"compiled {counted(loader.counts.compiled - compiled_before, 'kernel')} into {folder}")
