import asyncio
import os

import pytest

from stellwerk.model.errors import UserError
from stellwerk.runtime import jobs
from tests.support.journals import numbered, write_journal


@pytest.fixture(autouse=True)
def _hardly_nice(monkeypatch):
    """At the real priority a job would starve among the other tests."""
    monkeypatch.setattr(jobs, "NICENESS", 1)


def test_a_job_runs_at_a_lower_priority_and_a_cancel_leaves_the_target_untouched(tmp_path):
    journal, target = write_journal(tmp_path / "j.db", numbered(0, 5000)), tmp_path / "log.xlsx"
    target.write_text("precious")
    job, seen = jobs.Job("export", [str(journal), "-o", str(target)]), []

    def cancel(done, total):
        seen.append((done, total, os.getpriority(os.PRIO_PROCESS, job._process.pid)))
        job.cancel()

    assert asyncio.run(job.run(cancel)) is None
    assert seen[0] == (0, 5000, min(19, os.getpriority(os.PRIO_PROCESS, 0) + 1))
    assert target.read_text() == "precious" and set(tmp_path.iterdir()) == {journal, target}


def test_a_failure_comes_back_as_its_sentence(tmp_path):
    job = jobs.Job("export", [str(tmp_path / "none.db"), "-o", str(tmp_path / "log.csv")])
    with pytest.raises(UserError, match=r"none\.db: there is no such journal file\.$"):
        asyncio.run(job.run(print))
