"""Works with Windows' consoles, which stand in there for terminals, sessions and SIGTERM."""

import re
import shlex
import subprocess
import sys
from typing import TextIO

# Only a process of that console can press Ctrl-C in it, and we must keep our own.
_PRESS_CTRL_C = """
import ctypes, sys
system = ctypes.WinDLL("kernel32")
system.FreeConsole()
system.SetConsoleCtrlHandler(None, True)
sys.exit(not (system.AttachConsole(int(sys.argv[1])) and system.GenerateConsoleCtrlEvent(0, 0)))
"""
_VIRTUAL_TERMINAL_PROCESSING = 4


def quoted(word: str) -> str:
    """Write one word of a command so that the user can paste it into this system's shell."""
    if sys.platform != "win32":
        return shlex.quote(word)
    if re.fullmatch(r"[\w./:\\=+-]+", word):
        return word
    # list2cmdline quotes only for a blank, though cmd and PowerShell also act on | & ; < and >.
    return '"' + subprocess.list2cmdline([f" {word}"])[2:]


if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes import wintypes

    _system = ctypes.WinDLL("kernel32")

    def takes_escapes(stream: TextIO) -> bool:
        """Make a console obey escape sequences, and tell whether it does. NUL is no console."""
        handle, mode = wintypes.HANDLE(msvcrt.get_osfhandle(stream.fileno())), wintypes.DWORD()
        return bool(
            _system.GetConsoleMode(handle, ctypes.byref(mode))
            and _system.SetConsoleMode(handle, mode.value | _VIRTUAL_TERMINAL_PROCESSING)
        )

    def heed_ctrl_c() -> None:
        """Undo any order to ignore Ctrl-C, which our children would inherit."""
        _system.SetConsoleCtrlHandler(None, False)

    def press_ctrl_c(pid: int) -> bool:
        """Send Ctrl-C to a process that has a console of its own, and tell whether that worked."""
        ours = (wintypes.DWORD * 1024)()
        _system.GetConsoleProcessList(ours, len(ours))
        if pid in ours:
            return False
        command = [sys.executable, "-I", "-S", "-c", _PRESS_CTRL_C, str(pid)]
        return not subprocess.call(command, creationflags=subprocess.CREATE_NO_WINDOW)
