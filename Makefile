PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
R_ENV := RETICULATE_PYTHON="$(BIN)/python" R_LIBS="$(abspath $(VENV))/r-library:$(R_LIBS)"
export MPLBACKEND = Agg
# The checks already keep every core busy, and idle BLAS threads would only spin.
test test-python test-r: export OPENBLAS_NUM_THREADS = 1

.PHONY: demo test test-python test-r test-install test-oldest lint docs bench simulations vignettes r-setup r-package

demo: $(VENV)/.runtime
	mkdir -p demo
	"$(BIN)/shapebridge" report breast_cancer --at 730 1825 --out demo/report.html
	"$(BIN)/shapebridge" report turbine_wheels --wording age --costs 1 10 --mission 20 \
	  --forecast 5 --tail weibull --out demo/decisions.html
	"$(BIN)/shapebridge" fit breast_cancer --shape hump --out demo/curve.csv --plot demo/curve.png

test: test-python test-r

# It gives way to R's tests, which cannot be split.
test-python: r-setup
	$(R_ENV) nice "$(BIN)/pytest" -q -n auto --maxprocesses 4 --dist loadgroup

test-r: r-setup
	@$(R_ENV) bash tools/test-r.sh

# The main job, from a wheel and from a git URL, outside the checkout and with no R.
test-install:
	bash tools/test-install.sh "$(PYTHON)"

# Give PYTHON=python3.10 to test the oldest Python as well.
test-oldest:
	bash tools/test-oldest.sh "$(PYTHON)"

lint: r-setup
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

# The manual as a site, in site/. A broken link or reference is an error.
docs: $(VENV)/.dev
	"$(BIN)/python" tools/gather_manual.py
	"$(BIN)/mkdocs" build --strict

bench: r-package
	$(R_ENV) "$(BIN)/python" -m benchmarks.speed
	$(R_ENV) "$(BIN)/python" -m benchmarks.scaling
	$(R_ENV) "$(BIN)/python" -m benchmarks.inspection_speed
	$(R_ENV) "$(BIN)/python" -m benchmarks.regression_speed
	for study in accelerated recurrent; do "$(BIN)/python" -m benchmarks.$$study speed || exit; done

simulations: r-setup
	for study in papers accuracy calibration trends smoothing limits model_limits large_samples groups adjusted causes regression prediction accelerated recurrent background inspection real_data agreement; do $(R_ENV) "$(BIN)/python" -m benchmarks.$$study || exit; done

vignettes: r-package
	$(R_ENV) "$(BIN)/python" tools/vignettes.py
	$(R_ENV) Rscript -e 'rmarkdown::render("vignettes/for-r-users.Rmd", quiet = TRUE)'

r-setup: $(VENV)/.dev
	@bash tools/set-up-r.sh "$(BIN)/python"

r-package: r-setup
	mkdir -p "$(VENV)/r-library"
	R CMD INSTALL --library="$(VENV)/r-library" r

$(VENV)/.runtime: pyproject.toml
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install -q -e .
	touch $@

$(VENV)/.dev: pyproject.toml
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install -q -e ".[dev]"
	touch $@ $(VENV)/.runtime
