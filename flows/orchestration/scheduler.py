"""The child of `prognoz serve` that deploys the flows for one home and runs them when they are due."""

import sys
from pathlib import Path
from typing import Any, cast

import prefect
from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy
from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.deployed import backfill, backtest, corrections, daily
from flows.orchestration.events import DATA_CHANGED, resource_id
from warehouse.home import Home

SWEEP_CRON = "30 * * * *"  # catches up on any event that was lost


def deployments(home: Home, cron: str, timezone: str) -> list[RunnerDeployment]:
    def deployment(flow: prefect.Flow[..., Any], **options: Any) -> RunnerDeployment:
        made = flow.to_deployment(
            # Named for the home, so that two homes can share a server.
            name=resource_id(home).removeprefix("prognoz.").replace(".", "-"),
            parameters={"home": str(home.root)},
            entrypoint_type=EntrypointType.MODULE_PATH,
            **options,
        )
        return cast(RunnerDeployment, made)

    one_at_a_time = ConcurrencyLimitConfig(limit=1, collision_strategy=ConcurrencyLimitStrategy.ENQUEUE)
    trigger = DeploymentEventTrigger(expect={DATA_CHANGED}, match={"prefect.resource.id": resource_id(home)})
    return [
        deployment(daily, schedule=Cron(cron, timezone=timezone), concurrency_limit=one_at_a_time),
        deployment(
            corrections, schedule=Cron(SWEEP_CRON), triggers=[trigger], concurrency_limit=one_at_a_time
        ),
        deployment(backfill),
        deployment(backtest),
    ]


def main(root: str, cron: str, timezone: str) -> None:
    served = deployments(Home(Path(root)), cron, timezone)
    print(
        f"Serving {root}: the daily flow at '{cron}' ({timezone}), and corrections as they come.", flush=True
    )
    prefect.serve(*served, print_starting_message=False, limit=2)


if __name__ == "__main__":
    main(*sys.argv[1:])
