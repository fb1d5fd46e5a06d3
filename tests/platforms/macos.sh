#!/usr/bin/env bash
# macos.sh FOLDER REQUIREMENT...: makes FOLDER/python, whose Taichi has the runtime bitcode of its
# wheel for macOS, so that kernels get the IR that they have there. This needs llvm-15.
set -euo pipefail
mkdir -p "$1" && folder=$(realpath "$1") && shift
cd "$folder"

[ -d py ] || micromamba create -y -q -c conda-forge -p "$folder/py" python=3.13 pip
py/bin/python -m pip uninstall -q -y pasgal-ti
py/bin/python -m pip install -q --no-compile --no-warn-script-location "$@"
version=$(py/bin/python -c 'from importlib.metadata import version; print(version("taichi"))')
py/bin/python -m pip download -q --no-deps --platform macosx_14_0_arm64 "taichi==$version"
py/bin/python -m zipfile -e taichi-*macosx*.whl mac

# Only the lines that name the processor change.
bitcode=py/lib/python3.13/site-packages/taichi/_lib/runtime/runtime_x64.bc
target=$(llvm-dis-15 $bitcode -o - | grep '^target ')
llvm-dis-15 mac/taichi/_lib/runtime/runtime_arm64.bc -o - |
  sed -E '/^target /d; s/"apple-m1"/"x86-64"/; s/("target-features"=)"[^"]*"/\1"+sse2"/' |
  cat <(echo "$target") - | llvm-as-15 -o $bitcode

printf '#!/bin/sh\nPASGAL_TI_CACHE="%s/cache" exec "%s/py/bin/python" "$@"\n' "$folder" "$folder" >python
chmod +x python
