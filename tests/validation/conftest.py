import pytest

from satmap.models.coefficients import published_coefficients
from tests.validation.made_up import made_up_steps, modelled_hours


@pytest.fixture(scope="session")
def steps():
    return made_up_steps()


@pytest.fixture(scope="session")
def truth(steps):
    return modelled_hours(steps, published_coefficients("esra"))
