"""
Repeat recorded calls on the kernels in a folder: ``python replay.py FOLDER < calls > answers``.

This needs only the standard library, so it runs under a sanitizer and on an emulated machine.
"""

import importlib.machinery
import importlib.util
import pickle
import sys
from functools import cache
from pathlib import Path


def press_ctrl_c():
    raise KeyboardInterrupt


@cache
def kernel(folder, name):
    (file,) = Path(folder).rglob(name.rpartition(".")[2] + ".*so")
    loader = importlib.machinery.ExtensionFileLoader(name, str(file))
    module = importlib.util.module_from_spec(importlib.util.spec_from_loader(name, loader))
    loader.exec_module(module)
    return module


def answer(method, arguments, keywords):
    arguments = [press_ctrl_c if a == "ctrl-c" else a for a in arguments]
    try:
        found = method(*arguments, **keywords)
    except (OverflowError, KeyboardInterrupt) as error:
        return type(error)
    if isinstance(found, tuple):
        return [part for part in found if not isinstance(part, float)]  # a float is a time
    return found


answers = []
for module, kind, made_from, calls in pickle.load(sys.stdin.buffer):
    made = getattr(kernel(sys.argv[1], module), kind)(*made_from)
    answers += [answer(getattr(made, name), *rest) for name, *rest in calls]
pickle.dump(answers, sys.stdout.buffer)
