#!/usr/bin/env bash
# python3.14.sh FOLDER REQUIREMENT...: makes FOLDER/python, a Python 3.14, for which Quadrants compiles.
set -euo pipefail
mkdir -p "$1" && folder=$(realpath "$1") && shift
cd "$folder"

[ -d py ] || micromamba create -y -q -c conda-forge -p "$folder/py" python=3.14 pip
py/bin/python -m pip uninstall -q -y pasgal-ti
py/bin/python -m pip install -q --no-compile --no-warn-script-location --only-binary :all: "$@"

printf '#!/bin/sh\nPASGAL_TI_CACHE="%s/cache" exec "%s/py/bin/python" "$@"\n' "$folder" "$folder" >python
chmod +x python
