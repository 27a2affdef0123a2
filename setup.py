"""
Build the three native kernels.

Without a C++ compiler the package still installs, and says what it loses. A wheel that is meant for
others must have them all: SPINPOLY_REQUIRE_KERNELS=1 makes a failed kernel fail the build.
"""

import os
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# With the stable ABI, one build serves Python 3.10 and all later ones. A Python without the GIL
# does not have it.
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")


def kernel(package: str, name: str) -> Extension:
    folder = Path("sage_spinpoly", *package.split("."))
    headers = [*folder.glob("*.hpp"), *Path("sage_spinpoly/core").glob("*.hpp")]
    return Extension(
        f"sage_spinpoly.{package}.{name}",
        [str(folder / f"{name}.pyx")],
        depends=sorted(map(str, headers)),
        include_dirs=[str(folder)],
        language="c++",
        # No -march: a wheel must run on other processors. The kernels pick AVX2 at run time.
        extra_compile_args=["-std=c++17", "-O3", "-g0"],
        define_macros=[("Py_LIMITED_API", "0x030A0000")] if STABLE_ABI else [],
        py_limited_api=STABLE_ABI,
    )


class BuildKernels(build_ext):
    """Says what is lost with each kernel that cannot be built."""

    def build_extension(self, extension: Extension) -> None:
        try:
            super().build_extension(extension)
        except Exception:
            print(
                f"The kernel {extension.name} cannot be compiled. Without it, lists of constraints "
                "take up to a thousand times as long, large ones are refused, and checks report "
                "less. A C++17 compiler is needed to build it.",
                file=sys.stderr,
            )
            raise


kernels = [
    kernel("relaxed.fan", "_kernel"),
    kernel("relaxed.cones", "_incremental"),
    kernel("unrelaxed.search", "_search"),
]
extensions = cythonize(kernels, language_level=3)
for extension in extensions:
    extension.optional = os.environ.get("SPINPOLY_REQUIRE_KERNELS") != "1"

setup(
    ext_modules=extensions,
    cmdclass={"build_ext": BuildKernels},
    options={"bdist_wheel": {"py_limited_api": "cp310"}} if STABLE_ABI else {},
)
