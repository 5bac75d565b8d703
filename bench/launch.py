"""Runs a command, then prints its seconds, peak megabytes and processor seconds to standard error.

This is a process of its own because a child's peak memory starts from its parent's.
"""

import os
import sys
import time

started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
processor = usage.ru_utime + usage.ru_stime
print(f"\n{time.perf_counter() - started} {peak_bytes / 1e6} {processor}", file=sys.stderr)
sys.exit(os.waitstatus_to_exitcode(status))
