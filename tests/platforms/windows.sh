#!/usr/bin/env bash
# windows.sh FOLDER WHEEL [REQUIREMENT...]: makes FOLDER/python, a Windows Python that runs under Wine.
# FOLDER/wine runs other programs there. This needs micromamba, binutils, wine and wine64.
set -euo pipefail
mkdir -p "$1/prefix" && folder=$(realpath "$1") && shift
cd "$folder"

[ -d py ] || micromamba create -y -q -c conda-forge -p "$folder/py" --platform win-64 python=3.13
# pip evaluates markers for the system that it runs on, so Windows's own needs are named here.
python3 -m pip install -q --upgrade --no-compile --only-binary :all: --platform win_amd64 \
  --python-version 3.13 --target py/Lib/site-packages pip colorama tzdata "$@"

cat >wine <<END
#!/usr/bin/env bash
export WINEPREFIX='$folder/prefix' WINEARCH=win64 WINEDEBUG=-all
export WINEPATH='Z:$folder/py;Z:$folder/py/Library/bin;Z:$folder/py/Scripts'
# Wine's C library lacks functions that NumPy calls, and its WMI aborts in platform.platform().
export WINEDLLOVERRIDES='mscoree,mshtml,wbemprox,winedbg.exe=;ucrtbase=n,b'
unset PASGAL_TI_CACHE XDG_CACHE_HOME PYTHONDONTWRITEBYTECODE PYTHONPATH
# Wine's services would inherit the streams and keep them open, so they are started first.
wineboot </dev/null >/dev/null 2>&1
: | wine "\$@" 2>&1 | cat
exit "\${PIPESTATUS[1]}"
END
printf '#!/bin/sh\nexec "%s/wine" python "$@"\n' "$folder" >python
chmod +x wine python
./wine winecfg -v win10
# Only Windows's own pip makes the launcher, pasgal-ti.exe.
./python -m pip install -q --no-deps --no-index --force-reinstall "Z:$1"

# Extensions that are written in Rust import this library, which Wine 8 lacks.
printf 'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >prng.def
as -o empty.o </dev/null
objcopy -O pe-x86-64 empty.o empty.obj
ld -m i386pep --shared -e 0 -o prefix/drive_c/windows/system32/bcryptprimitives.dll empty.obj prng.def
