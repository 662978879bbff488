import pytest
from hypothesis import settings

from sawbound import engine

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """Finished runs, made once each. Tests must copy one before they change it."""
    folder = tmp_path_factory.mktemp("finished")

    def get(k=None, states=None, **options):
        name = "-".join(map(str, (k, states, *sorted(options.items()))))
        if k is not None:
            return engine.run(k, folder / name, **options)
        return engine.refine(states, folder / name, **options)

    return get
