"""The parallel algorithms that the paper compares with, on the same kernels as ours."""
