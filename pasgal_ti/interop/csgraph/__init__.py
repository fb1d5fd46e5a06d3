"""SciPy's csgraph on our kernels. This is an adapter, and has no algorithm of its own.

- `functions` has SciPy's signatures. It leaves to SciPy what `gains` finds too small, and all that
  is unusual or wrong, so that the errors and warnings are SciPy's own.
- `inputs` reads a matrix and its indices as SciPy does.
- `answers` asks our public calls, and puts their results in SciPy's form.
- `acceleration` puts the functions in the place of SciPy's, for other libraries.

Only `answers` imports the kernels, so a script whose calls are all small never loads them.
"""
