"""Today's code offers all that each release was recorded to offer."""

import pytest
from promises import surface
from promises.compatibility import breaks
from promises.released import RELEASES, checksums


def each(part):
    return [
        pytest.param(release, name, id=f"{release.version}-{name}")
        for release in RELEASES
        for name in release.record[part]
    ]


@pytest.mark.parametrize("section", surface.SECTIONS)
@pytest.mark.slow
def test_what_was_offered_is_still_there(section):
    today, found = surface.SECTIONS[section](), []
    for release in RELEASES:
        if section in release.record["surface"]:
            found += breaks(release.record["surface"][section], today, (release.version, section))
    assert not found, "\n".join(found)


def test_every_recorded_section_is_still_described(release):
    assert release.record["surface"].keys() <= surface.SECTIONS.keys()


@pytest.mark.parametrize(("release", "job"), each("jobs"))
@pytest.mark.slow
def test_a_command_prints_and_saves_all_that_it_did(upgraded, job):
    found = breaks(upgraded.record["jobs"][job], surface.job(job, "today"), (job,))
    assert not found, "\n".join(found)


def test_the_released_files_are_as_they_were_written(release):
    assert checksums(release.folder) == release.record["checksums"], (
        "These files stand for those on users' disks. Restore them, and change the code instead."
    )


def test_every_release_is_on_record():
    """With no record, every other test here would be skipped in silence."""
    assert {"2307022", "4dbfe95"} <= {release.record["commit"] for release in RELEASES}
