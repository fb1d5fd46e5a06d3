"""Compiling kernels with Taichi, in a child process so that the user's never imports it.

`client` starts that process and `server` runs in it. There `tracing` makes a Taichi kernel of a
blueprint, and `export` makes machine code of that, once the `probe` has shown that such code works
on this system. With bounds checks on, `checked` instead runs the kernels on Taichi's own runtime,
in the user's process.
"""
