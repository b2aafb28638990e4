"""The bundle's entry. The program starts its child processes as ``sys.executable [-P] -m MODULE``."""

import runpy
import sys

arguments = sys.argv[1:]
if arguments[:2] == ["-P", "-m"]:
    del arguments[0]
module = "stellwerk"
if len(arguments) > 1 and arguments[0] == "-m" and arguments[1].partition(".")[0] == "stellwerk":
    module, sys.argv[1:] = arguments[1], arguments[2:]

if module == "stellwerk":
    from stellwerk.cli import main

    main(prog_name="stellwerk")
else:
    runpy.run_module(module, run_name="__main__")
