"""drive_cq_editor.py TREES.json SCRIPT... [--screenshot FILE.png]: F5 in the real CQ-editor, once for each script.

It needs a display. The scripts take turns in one editor, as the edits of one script would. For each it
prints the seconds until the script had ended, and until its shapes were shown.
"""

import argparse
import json
import os
import sys
import time
import traceback
from pathlib import Path

from cq_editor.__main__ import MainWindow, app
from PyQt5.QtTest import QTest


def stop_on_error(error, _script):
    if error:
        traceback.print_exception(error[1], file=sys.__stderr__)
        os._exit(1)


def shown_volumes(window):
    root = window.components["object_tree"].CQ
    volumes = {}
    for item in map(root.child, range(root.childCount())):
        shape = item.shape.val() if hasattr(item.shape, "val") else item.shape
        volumes[item.properties["Name"]] = shape.Volume()
    return volumes


parser = argparse.ArgumentParser()
parser.add_argument("trees", type=Path)
parser.add_argument("scripts", nargs="+", type=Path)
parser.add_argument("--screenshot")
arguments = parser.parse_args()

window = MainWindow(filename=str(arguments.scripts[0]))
window.resize(1280, 720)
window.show()
QTest.qWait(500)
window.components["debugger"].sigTraceback.connect(stop_on_error)
# Slots run in the order of their connection, so this one must take the viewer's place at the front.
trees, ended = [], []
window.components["debugger"].sigRendered.disconnect(window.components["object_tree"].addObjects)
window.components["debugger"].sigRendered.connect(lambda _: ended.append(time.perf_counter()))
window.components["debugger"].sigRendered.connect(window.components["object_tree"].addObjects)
for script in arguments.scripts:
    window.components["editor"].set_text(script.read_text(encoding="utf-8"))
    start = time.perf_counter()
    window.components["debugger"].render()
    print(json.dumps([ended[-1] - start, time.perf_counter() - start]), file=sys.__stdout__, flush=True)
    trees.append(shown_volumes(window))
arguments.trees.write_text(json.dumps(trees))
if arguments.screenshot:
    window.components["viewer"].fit()
    QTest.qWait(1500)
    app.primaryScreen().grabWindow(window.winId()).save(arguments.screenshot)
os._exit(0)  # closing the window would ask questions
