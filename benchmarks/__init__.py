"""The measurements behind docs/evaluation.md. Run `python -m benchmarks --help`.

experiments/   what is measured, and the tables of each experiment
report/        from rows of results to the page
cpp/           running other people's C++ programs
against.py     this checkout beside another commit
demo.py        `make demo`
"""
