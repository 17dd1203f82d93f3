import pytest

from prodtd_ref.bounds import general


@pytest.fixture(autouse=True)
def short_chains(monkeypatch):
    """These tests are about the questions. The chains' own tests give them their full time."""
    monkeypatch.setattr(general, "BUDGET", 0.4)
    monkeypatch.setattr(general, "PATIENT_BUDGETS", (0.8,))
