"""Starts a benchmark's desk as a process of its own, on a real X server."""

import asyncio
import os
import subprocess
import sys


def launch(held, *command, **options):
    """``held`` is the ExitStack that ends it."""
    process = held.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options))
    held.callback(process.terminate)
    return process


def with_a_screen(held, folder):
    """The environment for a desk that keeps its files in ``folder``. Without a display it starts Xvfb."""
    environment = {key: value for key, value in os.environ.items() if key != "QT_QPA_PLATFORM"}
    environment |= {"XDG_STATE_HOME": str(folder), "XDG_CONFIG_HOME": str(folder), "LANGUAGE": "en"}
    if sys.platform == "linux" and not environment.get("DISPLAY"):
        screen = launch(held, "Xvfb", "-displayfd", "1", "-screen", "0", "1920x1080x24")
        environment["DISPLAY"] = f":{screen.stdout.readline().strip()}"
    return environment


def run_desk(arguments, operator):
    """Opens the desk as the command does, and closes it after the coroutine ``operator(window)``."""
    from stellwerk.cli import main
    from stellwerk.desk import display

    def application():
        from PySide6.QtCore import QTimer

        def look():
            for window in app.topLevelWidgets():
                if hasattr(window, "link") and window.link.view.mode == "running":
                    timer.stop()
                    tasks.append(asyncio.ensure_future(operator(window)))
                    tasks[0].add_done_callback(lambda _, window=window: window.close())

        app = plain()
        timer = QTimer(app, interval=100, timeout=look)
        timer.start()
        return app

    tasks, plain, display.application = [], display.application, application
    main(["desk", *map(str, arguments)], standalone_mode=False)
    return tasks[0].done() and tasks[0].result()
