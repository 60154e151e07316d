import errno
import os
import subprocess
import sys

import pytest

from exactrisk.errors import InputError
from exactrisk.files.atomic import atomic_text, require_writable


@pytest.fixture
def old(save):
    return save("old", "table.csv")


def write(path, then=None):
    with atomic_text(path) as stream:
        stream.write("é\n" * 10_000)
        if then is not None:
            raise then


def test_success_replaces_the_file_and_keeps_its_permissions(old):
    old.chmod(0o640)
    write(old)
    assert old.read_bytes() == b"\xc3\xa9\n" * 10_000
    assert old.stat().st_mode & 0o777 == 0o640
    assert list(old.parent.iterdir()) == [old]


@pytest.mark.parametrize(
    ("fault", "seen"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt),
        (OSError(errno.ENOSPC, "No space left on device"), InputError),
        (RuntimeError(), RuntimeError),
    ],
)
def test_a_fault_leaves_the_old_file_and_no_other(old, fault, seen):
    with pytest.raises(seen):
        write(old, then=fault)
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


def run_writer(path, before, during):
    program = (
        "import os, resource, signal, sys\nfrom exactrisk.files.atomic import atomic_text\n"
        f"{before}\nwith atomic_text(sys.argv[1]) as stream:\n"
        f"    stream.write('new' * 50_000)\n    {during}\n"
    )
    return subprocess.run(
        [sys.executable, "-B", "-c", program, path], capture_output=True, text=True
    )


def test_a_kill_leaves_the_old_file(old):
    assert (
        run_writer(old, "", "stream.flush(); os.kill(os.getpid(), signal.SIGKILL)").returncode < 0
    )
    assert old.read_text() == "old"


def test_a_disk_that_fills_up_leaves_the_old_file(old):
    run = run_writer(old, "resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999))", "pass")
    assert run.stderr.splitlines()[-1].endswith("table.csv: cannot be written: File too large")
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


def test_a_link_is_written_through(old):
    link = old.with_name("link.csv")
    link.symlink_to(old)
    write(link)
    assert link.is_symlink()
    assert old.stat().st_size == 30_000


def test_a_pipe_is_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        with atomic_text(pipe) as stream:
            stream.write("new")
        assert reader.read() == b"new"


def test_paths_that_cannot_be_written(old, monkeypatch):
    with pytest.raises(InputError, match="is a folder"):
        require_writable(old.parent)
    with pytest.raises(InputError, match="absent does not exist"):
        require_writable(old.parent / "absent" / "new.csv")
    with pytest.raises(InputError, match="not a possible file name"):
        require_writable("a\0.csv")
    # Permissions do not bind the root user, so the system's answer is given for it.
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    with pytest.raises(InputError, match="it is read-only"):
        write(old)
    with pytest.raises(InputError, match="its folder is read-only"):
        write(old.with_name("new.csv"))
    assert old.read_text() == "old"
