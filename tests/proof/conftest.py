import highspy
import pytest


@pytest.fixture(autouse=True)
def highs_starts_afresh():
    """These tests call HiGHS on this thread, where others use it with more workers."""
    highspy.Highs.resetGlobalScheduler(True)
    yield
    highspy.Highs.resetGlobalScheduler(True)
