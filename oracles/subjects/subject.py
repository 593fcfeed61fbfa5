"""A running subject. Whatever it does, asking gives a reply or a `Fault`, and in bounded time."""

import contextlib
import os
import selectors
import shlex
import shutil
import time
from subprocess import PIPE

from oracles.subjects import protocol
from oracles.subjects.processes import Tethered, require_posix
from oracles.subjects.protocol import Answer, Nonsense, Skip, excerpt
from semantics.core.errors import InputError
from semantics.source.syntax import Con

SUBJECT_SECONDS = 10.0

CRASHES, HANGS, BABBLES = "the subject crashes", "the subject hangs", "the subject answers nonsense"

_LONGEST_REPLY = 64 * 2**20
_STDERR_KEPT = 2000
_LEAST_PATIENCE = 1.0
_TRIVIAL = protocol.request("main : Nat = 0", protocol.encode(Con("0")))


class Fault(Exception):
    """The subject gave no reply: in which way, and the evidence by name."""

    def __init__(self, kind: str, *evidence: tuple[str, str]) -> None:
        super().__init__(kind, *evidence)
        self.kind, self.evidence = kind, evidence


def words_of(command: str) -> list[str]:
    """The command split as a shell would split it. No shell runs it."""
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"--against {command!r}: {str(error).lower()}") from None
    if not words:
        raise InputError("--against needs a command")
    if "\0" in command or shutil.which(words[0]) is None:
        why = "is not an executable file" if os.path.exists(words[0]) else "was not found"
        raise InputError(f"--against: the command {words[0]!r} {why}")
    return words


class Subject:
    """Started when first asked, and again after each fault."""

    def __init__(self, command: str, seconds: float = SUBJECT_SECONDS) -> None:
        require_posix("--against")
        self._words, self._patience = words_of(command), seconds
        self._child: Tethered | None = None
        self._stderr = b""
        self._slowest: float | None = None
        self._hung = False

    def close(self) -> None:
        if self._child is not None:
            self._child.close()
        self._child = None

    def hurry(self) -> None:
        """Wait less for each reply. Once a subject has failed by hanging, little is at stake."""
        self._hung = True

    def ask(self, request: bytes) -> Answer | Skip:
        if self._hung:
            self._hung = False
            if self._slowest is None:  # A slow start must not pass for a hang, so time one.
                with contextlib.suppress(Fault):
                    self._ask(_TRIVIAL)
            self._slowest = self._slowest or 0.0
            least = max(_LEAST_PATIENCE, 10 * self._slowest)
            self._patience = min(self._patience, max(least, self._patience / 4))
        return self._ask(request)

    def _ask(self, request: bytes) -> Answer | Skip:
        began = time.monotonic()
        try:
            if self._child is not None:
                _expect_silence(self._child)
            line = self._exchange(self._child or self._start(), request)
            try:
                reply = protocol.reply(line)
            except Nonsense as why:
                raise Fault(BABBLES, ("reply", excerpt(line)), ("problem", str(why))) from None
        except BaseException:
            self.close()
            raise
        self._slowest = max(self._slowest or 0.0, time.monotonic() - began)
        return reply

    def _start(self) -> Tethered:
        try:
            self._child = Tethered(self._words, stdin=PIPE, stdout=PIPE, stderr=PIPE, bufsize=0)
        except OSError as error:
            message = f"--against: {self._words[0]!r} cannot be started: {error.strerror}"
            raise InputError(message) from None
        for pipe in _pipes(self._child):
            os.set_blocking(pipe, False)
        return self._child

    def _exchange(self, child: Tethered, request: bytes) -> bytes:
        """Write the request while reading both outputs, so that no full pipe blocks either side."""
        stdin, stdout, stderr = _pipes(child)
        unsent, line, self._stderr = memoryview(request), bytearray(), b""
        left = self._patience
        with selectors.DefaultSelector() as selector:
            selector.register(stdin, selectors.EVENT_WRITE)
            selector.register(stdout, selectors.EVENT_READ)
            selector.register(stderr, selectors.EVENT_READ)
            while left > 0:
                began = time.monotonic()
                ready = [key.fd for key, _ in selector.select(min(left, 0.25))]
                if stderr in ready and not self._listen(stderr):
                    selector.unregister(stderr)
                if stdin in ready and not (unsent := _write(stdin, unsent)):
                    selector.unregister(stdin)
                if stdout in ready:
                    if not (chunk := os.read(stdout, 2**16)):
                        raise self._crash(child, stderr)
                    line += chunk if line else chunk.lstrip()
                    if line and b"\n" in chunk[-len(line) :]:
                        return bytes(line)
                    if len(line) > _LONGEST_REPLY:
                        problem = f"it is longer than {_LONGEST_REPLY // 2**20} MB"
                        raise Fault(BABBLES, ("reply", excerpt(bytes(line))), ("problem", problem))
                # A longer gap means that the machine slept, which is not the subject's fault.
                left -= min(time.monotonic() - began, 1.0)
        raise _hang(bytes(line))

    def _listen(self, stderr: int) -> bool:
        try:
            chunk = os.read(stderr, 2**16)
        except BlockingIOError:
            return False
        self._stderr = (self._stderr + chunk)[-_STDERR_KEPT:]
        return bool(chunk)

    def _crash(self, child: Tethered, stderr: int) -> Fault:
        fate = child.fate()
        self._listen(stderr)
        last = b" ".join(self._stderr.strip().splitlines()[-2:])
        return Fault(CRASHES, ("subject", fate), *[("its stderr", excerpt(last))] * bool(last))


def _hang(begun: bytes) -> Fault:
    hint = "no reply within --timeout; it should flush each line, and skip what it cannot end"
    return Fault(HANGS, ("subject", hint), *[("unfinished line", excerpt(begun))] * bool(begun))


def _pipes(child: Tethered) -> list[int]:
    process = child.process
    return [pipe.fileno() for pipe in (process.stdin, process.stdout, process.stderr) if pipe]


def _expect_silence(child: Tethered) -> None:
    """Output between a reply and the next request would be taken for that request's reply."""
    with contextlib.suppress(BlockingIOError):
        if stray := os.read(_pipes(child)[1], 2**16).strip():
            problem = "it came after the reply to the program before"
            raise Fault(BABBLES, ("reply", excerpt(stray)), ("problem", problem))


def _write(pipe: int, unsent: memoryview) -> memoryview:
    try:
        return unsent[os.write(pipe, unsent) :]
    except BlockingIOError:
        return unsent
    except BrokenPipeError:  # Its end shows on its output.
        return unsent[:0]
