"""Flow for a collection of clips on a Dask cluster. Needs the extra `pgmflow[dask]`.

Workers read and write the files themselves, so each must see them at the same paths.
"""

from __future__ import annotations

import copy
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ._checks import whole_number
from ._estimator import Estimator, or_default
from ._job import Job, Summary

try:
    import dask.config
    import dask.system
    import distributed
except ImportError as error:
    raise ImportError("pgmflow.dask needs Dask: install the extra pgmflow[dask]") from error

__all__ = ["run"]


def run(
    jobs: Iterable[Job],
    estimator: Estimator | None = None,
    *,
    scheduler: distributed.Client | str | None = None,
    shards: int | None = None,
    retries: int = 2,
) -> list[Summary]:
    """Runs the jobs and returns their summaries, in order. The files are those of `Job.run`.

    What goes wrong with one clip is listed in its `Summary.problems` while the others finish. Call
    again with the same jobs to do only what is missing.

    Args:
        jobs: Each with an output folder of its own.
        estimator: The settings. Unless it names a number of threads, each task uses one.
        scheduler: A client or a scheduler's address. By default Dask's current client or configured
            scheduler; with neither, a local cluster is started for this call.
        shards: Into how many tasks each clip is cut. By default enough to occupy every worker.
        retries: How often a task is repeated after an `OSError`. Dask repeats the tasks of a worker
            that dies by its own setting, `distributed.scheduler.allowed-failures`.
    """
    jobs = _checked(jobs)
    retries = whole_number(retries, "retries", 0)
    shards = None if shards is None else whole_number(shards, "shards", 1)
    if not jobs:
        return []
    estimator = copy.copy(or_default(estimator))
    # A worker runs as many tasks at once as it has cores.
    estimator.__setstate__({**estimator.__getstate__(), "threads": estimator.threads or 1})

    with _connect(scheduler, len(jobs) * shards if shards else None) as client:
        count = shards or max(1, math.ceil(sum(client.nthreads().values()) / len(jobs)))
        if count == 1:
            return _map(client, jobs, estimator, retries)
        parts = [replace(job, shard=(n + 1, count), color=None) for job in jobs for n in range(count)]
        done = _map(client, parts, estimator, retries)
        summaries = [_joined(done[at : at + count]) for at in range(0, len(done), count)]

        started = [n for n, summary in enumerate(summaries) if summary.written + summary.skipped]
        closing = _map(client, [_closing(jobs[n]) for n in started], estimator, retries)
        for n, last in zip(started, closing, strict=True):
            summaries[n] = _joined([summaries[n], Summary(problems=last.problems, scale=last.scale)])
        return summaries


def _checked(jobs: Iterable[Job]) -> list[Job]:
    """With absolute paths, since workers have another working directory."""
    checked: list[Job] = []
    writers: dict[str, Job] = {}
    for job in jobs:
        if not isinstance(job, Job):
            raise TypeError(f"expected pgmflow.Job(clip, output), not {type(job).__name__}")
        if job.shard is not None:
            raise ValueError(f"the job for {job.clip} names a shard; pass `shards` to this function instead")
        output = os.path.abspath(job.output)
        color = None if job.color is None else os.path.abspath(job.color)
        checked.append(replace(job, clip=os.path.abspath(job.clip), output=output, color=color))
        for place in filter(None, (output, color)):
            if writers.setdefault(place, checked[-1]) is not checked[-1]:
                raise ValueError(f"{writers[place].clip} and {job.clip} would both be written to {place}")
    return checked


@contextmanager
def _connect(scheduler: distributed.Client | str | None, tasks: int | None) -> Iterator[distributed.Client]:
    if scheduler is None:
        try:
            scheduler = distributed.Client.current()
        except ValueError:
            scheduler = dask.config.get("scheduler-address", None)
    if isinstance(scheduler, distributed.Client):
        yield scheduler
    elif scheduler is not None:
        with distributed.Client(scheduler, set_as_default=False) as client:
            yield client
    else:
        cores = dask.system.CPU_COUNT
        cluster = distributed.LocalCluster(
            n_workers=min(tasks or cores, cores),
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # Even with no dashboard the scheduler serves its health page, by default on port 8787.
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        )
        with cluster, distributed.Client(cluster, set_as_default=False) as client:
            yield client


def _map(client: distributed.Client, jobs: list[Job], estimator: Estimator, retries: int) -> list[Summary]:
    def attempt(jobs: list[Job]) -> list[Summary | Exception]:
        # Not pure: Dask would answer a repeated call from memory, whatever became of the files.
        futures = client.map(_task, jobs, key="pgmflow", pure=False, retries=retries, estimator=estimator)
        outcomes = {}
        try:
            # Fetched at once, since a result that dies with its worker is computed again.
            for future in distributed.as_completed(futures, loop=client.loop):
                try:
                    outcomes[future.key] = future.result()
                except Exception as error:
                    if future.status != "error":
                        raise
                    outcomes[future.key] = error
                future.release()
        finally:
            for future in futures:
                future.release()
        return [outcomes[future.key] for future in futures]

    outcomes = attempt(jobs)
    # Dask blames a death on every task that the worker had been given, started or not. Alone, only
    # the guilty one fails again.
    suspects = [n for n, outcome in enumerate(outcomes) if isinstance(outcome, distributed.KilledWorker)]
    if len(suspects) > 1:
        for n in suspects:
            [outcomes[n]] = attempt([jobs[n]])
    return [_summary(job, outcome) for job, outcome in zip(jobs, outcomes, strict=True)]


def _task(job: Job, estimator: Estimator) -> Summary:
    try:
        return job.run(estimator)
    except ValueError as error:
        # Dask repeats a task that raises, and bad input would only fail again.
        return _summary(job, error)
    except BaseException as error:
        # A Rust panic is no `Exception` and cannot be unpickled, so the client would wait for ever.
        if type(error).__name__ != "PanicException":
            raise
        return _summary(job, RuntimeError(f"pgmflow failed inside: {error}"))


def _summary(job: Job, outcome: Summary | Exception) -> Summary:
    if isinstance(outcome, Summary):
        return outcome
    if isinstance(outcome, distributed.KilledWorker):
        return Summary(problems=[f"{job.clip}: every worker that tried it died, perhaps short of memory"])
    named = str(job.clip) in str(outcome)
    return Summary(problems=[str(outcome) if named else f"{job.clip}: {outcome}"])


def _closing(job: Job) -> Job:
    """Runs alone after a clip's shards, which lets it remove a killed worker's unfinished file.

    Colours need every pair for their scale. Without them, one pair that is already done will serve.
    """
    return job if job.color is not None else replace(job, stop=job.start + job.step + 1)


def _joined(parts: Sequence[Summary]) -> Summary:
    return Summary(
        written=sum(part.written for part in parts),
        skipped=sum(part.skipped for part in parts),
        failed=sum(part.failed for part in parts),
        # Each shard of a bad clip says the same.
        problems=list(dict.fromkeys(problem for part in parts for problem in part.problems)),
        warnings=list(dict.fromkeys(line for part in parts for line in part.warnings)),
        ignored=list(dict.fromkeys(path for part in parts for path in part.ignored)),
        cuts=[cut for part in parts for cut in part.cuts],
        clamped=sum(part.clamped for part in parts),
        scale=parts[-1].scale,
    )
