"""Check what the reader sees: python -m tools.printed [--falsify] [--unread] [NOTEBOOK ...]

Each printed line is computed from its TeX with the variables of the check below it, and compared
with that check's row. A recurrence must be true of the method, a definition of the check, and a
statement must name the class that was proved. docs/printed.md is the manual.
"""

import argparse
import json
import os
import sys
from pathlib import Path

from tools import notebooks
from tools.printed.chapter import Chapter
from tools.printed.findings import Findings


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m tools.printed", description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, metavar="NOTEBOOK", help="default: all")
    parser.add_argument("--falsify", action="store_true", help="also misprint each line")
    parser.add_argument("--unread", action="store_true", help="also list what is not read")
    options = parser.parse_args(arguments)
    for path in options.paths:
        try:
            json.loads(path.read_text("utf-8"))["cells"]
        except (OSError, ValueError, LookupError, TypeError) as error:
            parser.error(f"{path} is not a notebook: {error}")
    findings = Findings()
    for path in options.paths or [Path(os.path.relpath(path)) for path in notebooks()]:
        told = len(findings.faults)
        Chapter(path, findings, options.falsify).read()
        for fault in findings.faults[told:]:
            print(fault, flush=True)
    text, passed = findings.summary(whole_book=not options.paths)
    print(*(findings.unread if options.unread else []), *text, sep="\n")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
