"""One module or folder a problem: its kernels, then its driver, then its registration."""
