"""Finding the `ombros` program, running it, and turning what it says into Python."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from ombros._errors import InputError, OmbrosWarning, ProgramError, Stopped

VERSION = "0.2.0"
Word = str | os.PathLike[str]

_MESSAGE = re.compile(r"^(warning: |error: |(?=Stopped ))", re.MULTILINE)
_ERRORS = {2: InputError, 3: Stopped}


def find_program() -> Path:
    """OMBROS_PROGRAM, else the program that was installed with this Python, else the PATH's."""
    folders = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    named = os.environ.get("OMBROS_PROGRAM")
    found = shutil.which(named or "ombros", path=folders)
    if found is None:
        raise ProgramError(
            f"OMBROS_PROGRAM is {named}, which is no program"
            if named
            else "the program ombros is not installed, or not on the PATH; install it, or set "
            "OMBROS_PROGRAM to its path"
        )
    return Path(found).absolute()


@cache
def _check_version(program: Path) -> None:
    said = subprocess.run([program, "--version"], capture_output=True, text=True, check=False)
    version = re.fullmatch(r"ombros (\d+\.\d+\.\d+)\n", said.stdout)
    if version is None:
        raise ProgramError(f"{program} does not start: {said.stderr.strip()}")
    if version[1] == VERSION:
        return
    text = (
        f"the versions do not match: this package is ombros {VERSION}, and the program {program} "
        f"is {version[1]}. Install the same version of both"
    )
    if [*map(int, version[1].split("."))] < [*map(int, VERSION.split("."))]:
        raise ProgramError(text)
    warn(text)  # a later program understands all that an earlier package says


def warn(text: str) -> None:
    """Warns at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, OmbrosWarning, stacklevel=level)


def flags_of(keywords: Mapping[str, Any], as_text: Callable[[Any], str]) -> list[str]:
    """return_periods=[10, 100] becomes --return-periods=10,100, and driest=True --driest."""
    flags = []
    for keyword, value in keywords.items():
        flag = "--" + keyword.rstrip("_").replace("_", "-")
        if value is True:
            flags.append(flag)
        elif value is not None and value is not False:
            flags.append(f"{flag}={as_text(value)}")
    return flags


def _in_pythons_words(message: str) -> str:
    """A message's flags as keywords: --resume becomes resume=True."""
    message = re.sub(r"; see 'ombros \w+ --help'", "", message)
    message = message.replace("run the same command with", "make the same call with")
    switches = "overwrite|resume|partial|driest|verify"
    message = re.sub(rf"(?<![\w/-])--({switches})\b(?!')", r"\1=True", message)
    message = re.sub(r"(?<![\w/-])--set ([\w.]+)=", r"\1=", message)
    return re.sub(
        r"(?<![\w/-])--(?!mpi|bind|cpus|resume|overwrite)([a-z][a-z-]+)",
        lambda flag: flag[1].replace("-", "_"),
        message,
    )


def _launcher(program: Path, ranks: int) -> list[str]:
    if ranks == 1:
        return []
    folders = os.pathsep.join([str(program.parent), os.environ.get("PATH", "")])
    mpirun = shutil.which("mpirun", path=folders)
    if mpirun is None:
        raise ProgramError("ranks needs mpirun, which is not on the PATH; use threads instead")
    return [mpirun, "-n", str(ranks), "--bind-to", "none"]


def _stop(process: "subprocess.Popen[str]", is_run: bool) -> None:
    """Lets a run keep its finished work. A second interrupt ends it at once, and loses seconds."""
    try:
        process.send_signal(signal.SIGUSR1 if is_run else signal.SIGTERM)  # mpirun passes it on
        process.communicate()
    finally:
        process.terminate()


def call(
    words: Sequence[Word],
    reword: Callable[[str], str] = str,
    ranks: int = 1,
    on_line: Callable[[str], None] | None = None,
) -> str:
    """Runs a command and returns what it printed. `reword` puts messages in the user's terms."""
    program = find_program()
    _check_version(program)
    # The program is a process of its own even where Python is one task of many.
    environment = {k: v for k, v in os.environ.items() if k != "SLURM_STEP_NUM_TASKS"}
    printed: list[str] = []
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as log,
        subprocess.Popen(
            [*_launcher(program, ranks), program, *words],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=log,
            env=environment,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,  # Ctrl-C then reaches Python alone
        ) as process,
    ):
        try:
            for line in process.stdout or ():
                (on_line or printed.append)(line)
            process.wait()
        except BaseException:
            _stop(process, words[0] == "run")
            raise
        log.seek(0)
        said = log.read()
    _raise_and_warn(process.returncode, said, reword)
    return "".join(printed)


def _raise_and_warn(exit_code: int, said: str, reword: Callable[[str], str]) -> None:
    parts = _MESSAGE.split(said)
    cause = said.strip() or f"the program ended with code {exit_code}"
    for kind, rest in zip(parts[1::2], parts[2::2], strict=True):
        # mpirun adds lines of its own, from a rule on.
        text = _in_pythons_words(reword(rest.split("\n-----")[0].strip()))
        if kind == "warning: ":
            warn(text)
        else:
            cause = text
    if exit_code != 0:
        raise _ERRORS.get(exit_code, ProgramError)(cause)


def call_for_json(words: Sequence[Word], reword: Callable[[str], str] = str) -> dict[str, Any]:
    return json.loads(call([words[0], "--json", *words[1:]], reword))
