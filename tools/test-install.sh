#!/usr/bin/env bash
# Install the committed tree from a wheel, then from a git URL, and run the main job with no R on the path.
set -euo pipefail
python=$1 root=$PWD scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
git clone -q "$root" source
"$python" -m venv env
env/bin/pip install -q build
env/bin/python -m build --outdir dist source >/dev/null
env/bin/pip uninstall -qy build
for source in dist/*.whl "git+file://$root"; do
  env/bin/pip install -q "$source"
  rm -f curve.* report.html
  PATH=$scratch/env/bin shapebridge fit heart_transplants --shape dfr --out curve.csv --plot curve.png >/dev/null
  PATH=$scratch/env/bin shapebridge report insulating_fluid >/dev/null
  ls curve.csv curve.png report.html env/lib/*/site-packages/r_compare/package_code/fit.R >/dev/null
  echo "The main job runs when installed from $source"
  env/bin/pip uninstall -qy shapebridge
done
