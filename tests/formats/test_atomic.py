import tempfile

import pytest

import sdpjordan as sj
from sdpjordan.cli.outputs import all_or_none
from sdpjordan.formats.atomic import atomic_output


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "out"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), atomic_output(path) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"old"


def test_a_link_and_the_permissions_survive(tmp_path):
    path, link = tmp_path / "out", tmp_path / "link"
    path.touch(mode=0o600)
    link.symlink_to(path)
    with atomic_output(link) as stream:
        stream.write(b"new")
    assert link.is_symlink() and path.read_bytes() == b"new"
    assert path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("name", ["missing/out", "."])
def test_an_unwritable_place_is_bad_input(tmp_path, name):
    with pytest.raises(sj.InputError, match="Cannot write"), atomic_output(tmp_path / name):
        pass


def test_a_failed_draft_is_reported_under_the_users_path(tmp_path):
    paths = [str(tmp_path / "small.cbf"), str(tmp_path / "small.map")]
    with pytest.raises(sj.InputError) as caught, all_or_none(*paths) as drafts:
        drafts[1].mkdir()
        with atomic_output(drafts[1]):
            pass
    assert str(caught.value).startswith(f"Cannot write {paths[1]}: ")
    assert not list(tmp_path.iterdir())


def test_a_missing_folder_for_drafts_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.raises(sj.UnavailableError, match="TMPDIR"), all_or_none("small.cbf"):
        pass
