import stat

import pytest

from xlstock.files import whole_or_nothing


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o444, 0o664])
def test_a_file_that_is_replaced_keeps_its_permissions_and_its_draft_is_private(tmp_path, mode):
    (target := tmp_path / "orders.csv").write_text("old")
    target.chmod(mode)
    with whole_or_nothing(target) as draft:
        draft.write_text("new")
        assert stat.S_IMODE(draft.stat().st_mode) == 0o600
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == ("new", mode)


def test_a_link_stays_a_link(tmp_path):
    (real := tmp_path / "real.csv").write_text("old")
    (link := tmp_path / "link.csv").symlink_to(real)
    with whole_or_nothing(link) as draft:
        draft.write_text("new")
    assert (link.is_symlink(), real.read_text()) == (True, "new")
