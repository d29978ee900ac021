"""Compile every Cython kernel under stepcore/.

STEPCORE_CHECKED=1 restores bounds checks, and STEPCORE_KERNELS=GLOB builds only the matching kernels.
"""

import os
from fnmatch import fnmatch
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

checked = os.environ.get("STEPCORE_CHECKED") == "1"
wanted = os.environ.get("STEPCORE_KERNELS", "*")

# No -march=native: cluster nodes differ, so vector loops choose their instruction set at run time.
# No fused multiply-add contraction either, so that every instruction set takes the same dual steps.
extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=["."],
        extra_compile_args=["-O3", "-g0", "-ffp-contract=off"],
    )
    for source in sorted(Path("stepcore").rglob("*.pyx"))
    if fnmatch(source.as_posix(), wanted)
]

# Cython's memoryview code, compiled once and not into every kernel, which halves the build.
RUNTIME = "stepcore._cython_runtime"
extensions.append(Extension(RUNTIME, [], extra_compile_args=["-O2", "-g0"]))

setup(
    ext_modules=cythonize(
        extensions,
        shared_utility_qualified_name=RUNTIME,
        build_dir="build/checked" if checked else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": checked,
            "initializedcheck": checked,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
