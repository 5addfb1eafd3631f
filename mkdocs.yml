site_name: shapebridge
docs_dir: build/manual # gathered by tools/gather_manual.py
use_directory_urls: false # so that the site can be read from disk
theme: { name: readthedocs, highlightjs: false }
validation: { omitted_files: warn, unrecognized_links: warn, anchors: warn }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_unknown_params: false, warn_missing_types: false }
            force_inspection: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            filters: ["!^_"]
nav:
  - README.md
  - Vignettes:
      - vignettes/README.md
      - vignettes/for-the-statistician.md
      - vignettes/for-the-engineer.md
      - vignettes/covariates.md
      - vignettes/tests-and-repairs.md
      - For R users: vignettes/for-r-users.md
      - vignettes/starting-from-lifelines.md
      - vignettes/choosing-a-shape.md
      - vignettes/residual-life-and-transition.md
      - vignettes/heavy-tails.md
      - vignettes/validating-against-r.md
  - Reference:
      - docs/api.md
      - docs/input.md
      - docstrings.md
      - docs/r.md
      - docs/command-line.md
      - docs/report.md
      - docs/upgrading.md
  - Tasks:
      - docs/groups.md
      - docs/regression.md
      - docs/causes.md
      - docs/inspection.md
      - docs/accelerated.md
      - docs/recurrent.md
  - Methods:
      - docs/hazard.md
      - docs/limits.md
      - docs/methods.md
      - docs/models.md
  - Evidence:
      - docs/calibration.md
      - docs/choosing.md
      - docs/real-data.md
      - docs/simulations.md
      - docs/papers.md
      - docs/validation.md
      - docs/performance.md
  - Development:
      - docs/architecture.md
      - docs/size-thresholds.md
