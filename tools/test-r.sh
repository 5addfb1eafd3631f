#!/usr/bin/env bash
# R CMD check with its examples and tests, then lintr and the R vignette, all in a scratch folder.
set -euo pipefail
root=$PWD
needed='c("reticulate", "survival", "testthat", "lintr", "rmarkdown", "broom", "ggplot2")'
if ! Rscript -e "for (name in $needed) loadNamespace(name)" >/dev/null 2>&1; then
  echo "Skipped the R package's tests: they need R with $needed."
  [ -z "${SHAPEBRIDGE_REQUIRE_R:-}" ]
  exit
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

R CMD build "$root/r" >/dev/null
# An empty local repository keeps the check off the network.
mkdir -p repository/src/contrib && touch repository/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$scratch/repository'))" >profile.R
R_PROFILE_USER=$scratch/profile.R R CMD check --no-manual shapebridge_*.tar.gz
# One NOTE is allowed: that the forecast package, for whose generic we have methods, is not installed.
if grep -E '\.\.\. .*(ERROR|WARNING|NOTE)$|^Status:.*(ERROR|WARNING|NOTEs)' shapebridge.Rcheck/00check.log |
  grep -v 'package dependencies ... NOTE'; then exit 1; fi
grep 'PASS' shapebridge.Rcheck/tests/testthat.Rout | tail -n 1

cp "$root/vignettes/for-r-users.Rmd" .
R_LIBS=$scratch/shapebridge.Rcheck:${R_LIBS:-} Rscript - "$root" <<'R'
root <- commandArgs(TRUE)
invisible(rmarkdown::render("for-r-users.Rmd", quiet = TRUE))
lints <- c(lintr::lint_package(file.path(root, "r")), unlist(lapply(
  list.files(file.path(root, c("r_compare", "tests", "benchmarks")), "[.]R$", full.names = TRUE), lintr::lint
), recursive = FALSE))
for (lint in lints) print(lint)
quit(status = length(lints) > 0)
R
"$RETICULATE_PYTHON" "$root/tools/vignettes.py" "$root/vignettes/for-r-users.md" for-r-users.md
