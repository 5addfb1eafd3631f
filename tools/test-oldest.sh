#!/usr/bin/env bash
# Run the Python tests with each dependency at the lower bound that pyproject.toml gives it.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
"$1" -m venv "$scratch"
mapfile -t oldest < <(sed -n '/^dependencies/,/^dask/s/.*"\([^"]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml)
echo "Testing with ${oldest[*]}"
# A recent pyarrow installs beside NumPy 1, and then refuses to load.
"$scratch/bin/pip" install -q "${oldest[@]}" -e . hypothesis pytest pytest-xdist \
  odfpy polars "pyarrow<18" scikit-survival statsmodels xlwt
# Old releases meet newer ones of their own dependencies, whose deprecations are not ours to mend.
"$scratch/bin/pytest" -q -n auto --maxprocesses 4 --dist loadgroup -W default::DeprecationWarning
