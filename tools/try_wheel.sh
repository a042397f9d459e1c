#!/usr/bin/env bash
# Build the wheel, install it in a new environment, and use it from outside the checkout.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"${PYTHON:-python3}" -m venv env
env/bin/python -m pip wheel --quiet --no-deps --wheel-dir . "$root"
env/bin/python -m pip install --quiet geoitu-*.whl
env/bin/geoitu demo job >/dev/null
cd job
../env/bin/geoitu screen jacksboro-stations.csv --sites jacksboro-links.csv --dem jacksboro.tif -o screen.gpkg
../env/bin/geoitu heo scenarios/s1673-table-1.toml | grep 0.769
