"""Instance files that a release wrote are read as the instance that it was given."""

import pytest
from promises import plant_samples, samples
from promises.released import RELEASES

import mrplan

# A table always gives its number of periods, whether or not the instance did.
ALWAYS_READ = ("periods",)

TEMPLATES = samples.TEMPLATES | plant_samples.TEMPLATES

FILES = [
    pytest.param(path, release.record["instances"][path.stem], id=f"{release.version}-{path.name}")
    for release in RELEASES
    for path in sorted((release.folder / "instances").iterdir())
]


def given(values):
    return {name: value for name, value in values.items() if name not in ALWAYS_READ}


@pytest.mark.filterwarnings("ignore::mrplan.InputWarning")
@pytest.mark.parametrize(("path", "values"), FILES)
@pytest.mark.slow
def test_an_instance_file_opens_whole(path, values):
    read = mrplan.read_instance(path)
    assert given(read.to_dict()) == given(values)
    assert read == mrplan.Instance(**values)


@pytest.mark.parametrize(
    ("release", "stem"),
    [
        pytest.param(release, stem, id=f"{release.version}-{stem}")
        for release in RELEASES
        for stem in TEMPLATES
        if stem in release.record["instances"]
    ],
)
def test_built_in_and_generated_instances_keep_their_figures(stem, release, cli):
    """Results and caches that were made from one are of no use with other figures."""
    assert cli(*TEMPLATES[stem].split(), "today.json")[0] == 0
    assert mrplan.read_instance("today.json").to_dict() == release.record["instances"][stem]
