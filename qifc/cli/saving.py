"""Saves bytes under a name, whole or not at all, keeping all that `cp` keeps: links, owner, mode and attributes."""

import os
import re
import stat
from contextlib import suppress
from pathlib import Path

from qifc.support import host

MAX_LINKS = 40
ACL = "system.posix_acl_access"


def save(path: Path, data: bytes) -> None:
    if (descriptor := descriptor_of(path)) is not None:
        with open(descriptor, "wb", closefd=False) as stream:
            stream.write(data)
        return
    try:
        old = path.stat()
    except FileNotFoundError:
        _replace(Path(os.path.realpath(path)), data, None)
        return
    if not stat.S_ISREG(old.st_mode):
        path.write_bytes(data)  # a device or a pipe
        return
    # Opening it refuses a file that is read-only, which renaming over it would not.
    with open(os.open(path, os.O_WRONLY | getattr(os, "O_BINARY", 0)), "wb", buffering=0) as file:
        if old.st_nlink == 1 and not _is_redirected_to(old) and os.name == "posix":
            with suppress(OSError):  # the folder is read-only, say, or the owner is another user
                _replace(Path(os.path.realpath(path)), data, old)
                return
        _overwrite(file.fileno(), data, old.st_size)


def descriptor_of(path: Path) -> int | None:
    """The descriptor of this process that a name such as /dev/stdout stands for. Opening it anew would truncate it."""
    for _ in range(MAX_LINKS):
        place = os.path.join(os.path.realpath(path.parent), path.name)
        if found := re.fullmatch(rf"(?:/dev|/proc/{os.getpid()}(?:/task/\d+)?)/fd/(\d{{1,9}})", place):
            return int(found[1])
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def _is_redirected_to(file: os.stat_result) -> bool:
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(os.fstat(descriptor), file):
                return True
    return False


def _replace(path: Path, data: bytes, old: os.stat_result | None) -> None:
    """Renames a new file into place, so that not even a crash leaves half of one."""
    temporary = path.with_name(f".qifc-{os.urandom(6).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            if old is not None:
                os.fchown(file.fileno(), old.st_uid, old.st_gid)
                _copy_attributes(path, temporary)
                os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
            file.write(data)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def _copy_attributes(source: Path, copy: Path) -> None:
    if hasattr(os, "listxattr"):
        names = os.listxattr(source)
        if ACL in os.listxattr(copy) and ACL not in names:  # inherited from the folder
            os.removexattr(copy, ACL)
        for name in names:
            os.setxattr(copy, name, os.getxattr(source, name))


def _overwrite(descriptor: int, data: bytes, size: int) -> None:
    """In place. The end goes first, so a full disk shows before any of the old bytes is lost."""

    def write(start: int, stop: int) -> None:
        os.lseek(descriptor, start, os.SEEK_SET)
        while start < stop:
            start += os.write(descriptor, memoryview(data)[start:stop])

    boundary = min(size, max(0, len(data) - 1))
    with host.signals_deferred():
        try:
            write(boundary, len(data))
        except OSError:
            os.ftruncate(descriptor, size)
            raise
        write(0, boundary)
        os.ftruncate(descriptor, len(data))
