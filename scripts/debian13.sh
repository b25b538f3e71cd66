#!/usr/bin/env bash
# Run the tests on QGIS 3.40 with Debian 13's own Python packages and no pip, in a chroot. It needs root and debootstrap.
# Usage: scripts/debian13.sh FOLDER [pytest arguments]. With SUITE=sid, it is on the newest QGIS that Debian has.
set -euo pipefail
root=$(realpath -m "${1:?Name a folder for the chroot, which takes about 3 GB.}")
shift
cd "$(dirname "$0")/.."

libraries=(babel bandit fastapi geopandas httpx hypothesis jinja2 matplotlib openpyxl owslib psutil pyogrio pyshp pytest pytest-xdist qgis
    rasterio rich scipy statsmodels uvicorn xlrd xlwt)
[ -x "$root/usr/bin/apt-get" ] || debootstrap --variant=minbase "${SUITE:-trixie}" "$root"
chroot "$root" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    "${libraries[@]/#/python3-}" qgis qgis-providers gdal-bin xvfb xauth openssl fonts-dejavu-core git libjs-leaflet >/dev/null

rm -rf "$root/gisrisk" && mkdir -p "$root/gisrisk" "$root/data"
git ls-files -coz --exclude-standard | tar --null --ignore-failed-read -cT - | tar -xC "$root/gisrisk"
cp -ru "${GISRISK_TEST_DATA:?Name the folder with data/ and reference/.}"/{data,reference} "$root/data"

# The mounts end with this namespace.
unshare --mount sh -ec 'mount -t proc proc "$0/proc"; mount --rbind /dev "$0/dev"; exec chroot "$0" "$@"' "$root" \
    env -i -C /gisrisk PATH=/usr/bin HOME=/root LANG=C.UTF-8 PYTHONPATH=/gisrisk GISRISK_TEST_DATA=/data \
    python3 -m pytest -q -n 2 --dist loadfile "$@"
