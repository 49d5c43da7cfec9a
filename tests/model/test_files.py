import errno
import os

import pytest

from solverpart import InputError
from solverpart.model.files import replacing, write_atomically


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "answer.json"
    path.write_text("old")
    return path


def test_a_file_is_replaced_and_keeps_its_mode(old):
    old.chmod(0o600)
    write_atomically(old, "né")
    assert (old.read_bytes(), old.stat().st_mode & 0o777) == ("né".encode(), 0o600)
    assert list(old.parent.iterdir()) == [old]


@pytest.mark.parametrize(
    ("fault", "told"),
    [
        (OSError(errno.ENOSPC, "No space left"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_write_that_fails_leaves_the_old_file_and_no_litter(old, fault, told):
    with pytest.raises(told), replacing(old) as stream:
        stream.write(b"half")
        raise fault
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


def test_a_link_stays_a_link(old):
    link = old.with_name("link")
    link.symlink_to(old)
    write_atomically(link, "new")
    assert link.is_symlink() and old.read_text() == "new"


def test_a_pipe_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, "through")
    assert os.read(reader, 100) == b"through" and pipe.is_fifo()
    os.close(reader)


def test_a_missing_folder_is_told_with_the_path(tmp_path):
    with pytest.raises(InputError, match="x.csv: cannot write: No such file"):
        write_atomically(tmp_path / "missing" / "x.csv", "")
