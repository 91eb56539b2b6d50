"""Running the steps as Prefect tasks: on threads, or on a Dask cluster through prefect-dask."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, ParamSpec, TypeVar, cast

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from flows.runners import cluster_client, cluster_threads, local_workers
from tasks.runner import Pending, Runner

P = ParamSpec("P")
Result = TypeVar("Result")


def call(work: Callable[[], Any]) -> Any:
    return work()


def _as_task(function: Callable[..., Any]) -> Task[..., Any]:
    """Arguments travel inside one opaque callable, so Prefect does not walk, hash or record them."""
    return Task(call, name=function.__name__.replace("_", "-"), cache_policy=NO_CACHE, persist_result=False)


class PrefectRunner(Runner):
    def __init__(self, task_runner: TaskRunner[Any], workers: int) -> None:
        super().__init__(workers=workers)
        self.task_runner = task_runner

    def step(self, function: Callable[P, Result], *args: P.args, **kwargs: P.kwargs) -> Result:
        return cast(Result, _as_task(function)(partial(function, *args, **kwargs)))

    def submit(self, function: Callable[[Any], Any], job: Any) -> Pending:
        return cast(Pending, self.task_runner.submit(_as_task(function), {"work": partial(function, job)}))


@contextmanager
def prefect_runner(dask: str | None) -> Iterator[Runner]:
    task_runner: TaskRunner[Any]
    if dask:
        with cluster_client(dask) as client:
            workers = cluster_threads(client)
        from prefect_dask import DaskTaskRunner

        task_runner = DaskTaskRunner(address=dask)
    else:
        workers = local_workers()
        task_runner = ThreadPoolTaskRunner(max_workers=workers)
    with task_runner:
        yield PrefectRunner(task_runner, workers)
