#!/usr/bin/env bash
# Install R, its reference packages and a matching rpy2 where that is possible; else say what is skipped.
# SHAPEBRIDGE_REQUIRE_R=1 makes a failure fatal. SHAPEBRIDGE_NO_APT=1 installs no system package.
# With no Python as its argument, it leaves out rpy2.
set -u
python=${1:-}
packages=(r-base-core r-base-dev libtirpc-dev pandoc
  r-cran-{survival,logcondens,fdrtool,iso,npsurv,nnls,reticulate,testthat,lintr,rmarkdown}
  r-cran-{broom,generics,ggplot2,cmprsk,mass})

skip() {
  echo "$1 Tests that need it are skipped; R's recorded outputs are still checked."
  [ -z "${SHAPEBRIDGE_REQUIRE_R:-}" ]
  exit
}

if command -v apt-get >/dev/null && [ -z "${SHAPEBRIDGE_NO_APT:-}" ]; then
  missing=()
  for package in "${packages[@]}"; do
    dpkg -s "$package" >/dev/null 2>&1 || missing+=("$package")
  done
  as_root=(env DEBIAN_FRONTEND=noninteractive)
  [ "$(id -u)" = 0 ] || as_root=(sudo -n "${as_root[@]}")
  if [ ${#missing[@]} -gt 0 ]; then
    echo "About to install system packages (SHAPEBRIDGE_NO_APT=1 prevents this): ${missing[*]}"
    { "${as_root[@]}" apt-get update -qq &&
      "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"; } >/dev/null ||
      echo "Could not install them. As root, run: apt-get install ${missing[*]}"
  fi
fi

command -v R >/dev/null || skip "R is not installed."
[ -n "$python" ] || exit 0
"$python" -m pip install -q "$("$python" -c 'from r_compare._session import rpy2_requirement as r; print(r())')" ||
  skip "rpy2 could not be installed."
