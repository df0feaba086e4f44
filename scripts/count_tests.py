# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: count_tests.py JUNIT_XML MESON_STATUS. Counts the test cases of a run of meson test."""
import sys
from pathlib import Path
from xml.etree import ElementTree


def main(log: Path, status: int) -> int:
    cases = list(ElementTree.parse(log).iter("testcase")) if log.exists() else []
    outcomes = [{child.tag for child in case} for case in cases]
    failed = sum(bool(outcome & {"failure", "error"}) for outcome in outcomes)
    passed = sum(not outcome & {"failure", "error", "skipped"} for outcome in outcomes)
    # A broken build or a crash may leave no failed case in the log. It still counts as a failure.
    if status != 0 or passed == 0:
        failed = max(failed, 1)
    print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), int(sys.argv[2])))
