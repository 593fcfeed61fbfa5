"""One campaign at a time in a folder."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
lazy import fcntl  # so that reading a campaign needs no POSIX

LOCK = ".campaign.lock"


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Raises `BlockingIOError` if another campaign has the folder.

    A record lock on a file reaches other NFS clients. It does not keep out this process' other
    threads, or release 0.2.0; the flock on the folder does.
    """
    with contextlib.ExitStack() as stack:
        directory = os.open(folder, os.O_RDONLY)
        stack.callback(os.close, directory)
        fcntl.flock(directory, fcntl.LOCK_EX | fcntl.LOCK_NB)
        path = folder / LOCK
        lock = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
        stack.callback(os.close, lock)
        try:
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            current = os.path.samestat(os.fstat(lock), path.stat())
        except PermissionError, FileNotFoundError:  # Some systems say "held" by EACCES.
            current = False
        if not current:  # Its last holder removed it after it was opened here.
            raise BlockingIOError
        stack.callback(path.unlink, missing_ok=True)
        yield
