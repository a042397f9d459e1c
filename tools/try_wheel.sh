#!/usr/bin/env bash
# Build the wheel, install it in a new environment, and follow the tutorial outside the checkout.
# An argument, such as git+file:///path/to/clone, is installed in the wheel's place.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"${PYTHON:-python3}" -m venv env
export PATH="$work/env/bin:$PATH"
if (($# == 0)); then
    python -m pip wheel --quiet --no-deps --wheel-dir . "$root"
    set -- geoitu-*.whl
fi
python -m pip install --quiet "$1"
sed -n '/^```sh$/,/^```$/{/^```/!p}' "$root/docs/tutorial.md" >tutorial.sh
source tutorial.sh >printed.txt
grep "excluded, by hub-valley" "$work/printed.txt"
geoitu screen jacksboro-stations.csv --sites jacksboro-links.csv --dem jacksboro.tif -o screen.gpkg
geoitu heo scenarios/s1673-table-1.toml | grep 0.769
