"""The textbook algorithms, as serial Taichi kernels without recursion."""
