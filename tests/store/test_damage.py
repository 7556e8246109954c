"""A damaged file gives the same result as the whole one, or a clear refusal."""

import json
import zipfile

import numpy as np
import pytest

from pvclust_si import load
from pvclust_si.store.archive import read_archive
from pvclust_si.store.saved import encoded, read_run

from ..release.stored_2 import FOLDER, fitted

pytestmark = pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")


def flattened(meta, arrays):
    return json.dumps(meta), {name: getattr(each, "toarray", each.copy)().tobytes() for name, each in arrays.items()}


def damaged_copies(content, rng):
    """The directory at the end has no checksum, so most of the flips go there."""
    directory = content.index(b"PK\1\2")
    for at in [*rng.integers(directory, len(content), 500), *rng.integers(directory, size=100)]:
        copy = bytearray(content)
        copy[at] ^= 1 << int(rng.integers(8))
        yield copy
    for length in rng.integers(len(content), size=30):
        yield content[:length]


@pytest.mark.parametrize("file", ["members.pvclust", "blocks.pvclust", "donors.checkpoint", "new"])
def test_flipped_bits_and_cuts(file, tmp_path):
    path = FOLDER / file
    if file == "new":
        path = tmp_path / "new"
        fitted("sparse_donors").save(path)

    def opened(path):
        is_checkpoint = file.endswith("checkpoint")
        return flattened(*read_archive(path, "checkpoint") if is_checkpoint else encoded(read_run(path), data=True))

    expected, refusals = opened(path), []
    for copy in damaged_copies(path.read_bytes(), np.random.default_rng(0)):
        (tmp_path / "copy").write_bytes(copy)
        try:
            found = opened(tmp_path / "copy")
        except ValueError as error:
            refusals.append(str(error))
        else:
            assert found == expected
    assert len(refusals) > 200
    assert all("is damaged" in text for text in refusals)


@pytest.mark.parametrize(
    ("file", "lost"),
    [("members", "members/"), ("donors", "values"), ("slack", "counters/near"), ("new", "members/centre")],
)
def test_what_the_settings_imply_must_be_there(file, lost, tmp_path):
    fitted("members").save(tmp_path / "new.pvclust")
    with (
        zipfile.ZipFile((tmp_path if file == "new" else FOLDER) / f"{file}.pvclust") as whole,
        zipfile.ZipFile(tmp_path / "part", "w") as part,
    ):
        for name in whole.namelist():
            if not name.startswith(lost):
                part.writestr(name, whole.read(name))
    with pytest.raises(ValueError, match="is damaged"):
        load(tmp_path / "part")
