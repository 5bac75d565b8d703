"""A folder behind a read-only S3 on loopback, which answers in 30 ms and counts what it sends."""

import json
import os
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.request import urlopen

from harness import BENCH


@contextmanager
def serving(folder: Path) -> Iterator[Callable[[], dict[str, int]]]:
    """Yields a function that gives the requests and the bytes since it was last called."""
    command = ["node", str(BENCH / "slow-s3.mjs"), str(folder), "--latency", "30"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            endpoint = f"http://127.0.0.1:{int(next(server.stdout))}"
            os.environ.update(
                AWS_ENDPOINT_URL=endpoint,
                AWS_ENDPOINT_URL_S3=endpoint,
                AWS_ACCESS_KEY_ID="test",
                AWS_SECRET_ACCESS_KEY="test",
                AWS_REGION="us-east-1",
                AWS_EC2_METADATA_DISABLED="true",
            )

            def counts() -> dict[str, int]:
                with urlopen(f"{endpoint}/_counts") as reply:
                    return json.load(reply)

            yield counts
        finally:
            server.terminate()
