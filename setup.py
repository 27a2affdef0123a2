"""Build the native kernel. Without a C++ compiler the package still installs, and uses PPL."""

from Cython.Build import cythonize
from setuptools import Extension, setup

FAN = "sage_spinpoly/fan"

kernel = Extension(
    "sage_spinpoly.fan._kernel",
    [f"{FAN}/_kernel.pyx"],
    depends=[f"{FAN}/{name}.hpp" for name in ("bits", "cone", "walk", "levels", "normals")],
    include_dirs=[FAN],
    language="c++",
    # No -march: a wheel must run on other processors. The kernel picks AVX2 at run time.
    extra_compile_args=["-std=c++17", "-O3", "-g0"],
)
extensions = cythonize([kernel], language_level=3)
for extension in extensions:
    extension.optional = True

setup(ext_modules=extensions)
