#!/usr/bin/env bash
# arm.sh FOLDER REQUIREMENT...: makes FOLDER/python, a Python for Linux on ARM that runs under qemu.
# That emulates no weak ordering. This needs micromamba, qemu-user and libc6-arm64-cross.
set -euo pipefail
mkdir -p "$1" && folder=$(realpath "$1") && shift
cd "$folder"

[ -d py ] || CONDA_OVERRIDE_GLIBC=2.36 \
  micromamba create -y -q -c conda-forge -p "$folder/py" --platform linux-aarch64 python=3.13 pip

# The compiler's process is started by `sys.executable`, which must be this script too.
cat >python <<END
#!/bin/sh
export PASGAL_TI_CACHE='$folder/cache' PYTHONHOME='$folder/py'
exec qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu -0 "\$0" '$folder/py/bin/python' "\$@"
END
chmod +x python
./python -m pip uninstall -q -y pasgal-ti
./python -m pip install -q --no-compile --no-warn-script-location --only-binary :all: "$@"
