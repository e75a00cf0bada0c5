"""Keeps numpy's linear algebra to one thread."""

import os


def use_one_blas_thread() -> None:
    """Call this before numpy is imported.

    The matrices here are small, and OpenBLAS's idle threads spin on the cores that DuckDB needs.
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
