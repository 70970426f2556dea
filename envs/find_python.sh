#!/bin/sh
# Prints the first supported Python that can make a virtual environment. $PYTHON names a certain one.
check='import sys, ensurepip; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14))'
if [ -n "${PYTHON:-}" ]; then set -- "$PYTHON"; else set -- python3 python3.14 python3.13 python3.12 python3.11; fi
for python in "$@"; do
  if "$python" -c "$check" 2>/dev/null; then
    echo "$python"
    exit 0
  fi
done
echo "warpdiff needs Python 3.11 to 3.14, with its module venv (on Debian, the package python3-venv)." >&2
echo "\"$1 --version\" gives: $("$1" --version 2>&1). Install one, or name it with PYTHON=/path/to/python." >&2
exit 1
