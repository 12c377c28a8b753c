"""Spreads one `guardband render` over a Dask cluster, a shard of the models to each task.

    python3 dask_dataset.py --scheduler tcp://HOST:8786 --shards 200 -- models/ --orbit 24 -o 'out/{path}/{n}.png'

Every worker needs guardband on its PATH, and the current folder under the same name, as on a shared
file system. Without --scheduler, this machine's cores stand in for the cluster.

A file appears whole or not at all, and --skip-existing leaves those that are there. So a task can
simply be run again, whether it failed or its machine was lost, and so can this script.
"""

import argparse
import logging
import os
import subprocess
import sys

from distributed import Client, as_completed


def render_shard(shard: int, shards: int, words: list[str], folder: str) -> str:
    """Returns the command's warnings. Dask tries again after an exception."""
    # Dask runs a task on each core, so one thread is a task's share.
    command = ["guardband", "render", "--threads=1", f"--shard={shard}/{shards}", "--shard-by=model", "--skip-existing"]
    result = subprocess.run([*command, *words], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True,
                            text=True, errors="replace", check=False)
    if result.returncode:
        raise RuntimeError(f"shard {shard} ended with status {result.returncode}\n{result.stderr}")
    return result.stderr


def connect(scheduler: str | None) -> Client:
    if scheduler:
        return Client(scheduler)
    return Client(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0", silence_logs=logging.ERROR)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--scheduler", help="the address of a running cluster")
    parser.add_argument("--shards", type=int, default=64, help="a few for each core of the cluster (default 64)")
    parser.add_argument("--retries", type=int, default=2, help="for each shard (default 2)")
    parser.add_argument("words", nargs="+", help="what follows `guardband render`")
    options = parser.parse_args()

    complete = 0
    with connect(options.scheduler) as client:
        tasks = client.map(render_shard, range(options.shards), retries=options.retries, pure=False,
                           shards=options.shards, words=options.words, folder=os.getcwd())
        for task in as_completed(tasks):
            failure = task.exception()
            complete += failure is None
            print(failure or task.result(), end="", file=sys.stderr)
    print(f"{complete} of {options.shards} shards are complete")
    return 0 if complete == options.shards else 1


if __name__ == "__main__":
    sys.exit(main())
