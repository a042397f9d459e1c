#!/usr/bin/env bash
# Draw the guides' pictures from the sample data. Needs geoitu and chromium on the path.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
images=$root/docs/images
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r "$root"/sample_data/* "$work"
cd "$work"

site=(--dem jacksboro.tif --lat 36.601 --lon -84.185 --height 15)
geoitu zones jacksboro-links.csv --dem jacksboro.tif --terminal leosat-1 --bands 10,20 -o z.gpkg --plot "$images/zones.png"
geoitu clearance "${site[@]}" --frequency 28 --satellite -160 --plot "$images/clearance.png"
geoitu horizon "${site[@]}" --plot "$images/skyline.png"
geoitu contour jacksboro-gateway.csv --dem jacksboro.tif --flux -77.6 --height 10 --plot "$images/contour.png"
geoitu publish z.gpkg -o map.html --simplify 100
# Chromium's sandbox does not start under root, and the page is our own.
chromium --headless --no-sandbox --user-data-dir=profile --window-size=900,700 --virtual-time-budget=3000 \
    --screenshot="$images/web-map.png" "file://$work/map.html"

# A palette makes them a third of the size.
python - "$images"/{zones,clearance,skyline,contour,web-map}.png <<'PYTHON'
import sys

from PIL import Image

for path in sys.argv[1:]:
    Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, optimize=True)
PYTHON
