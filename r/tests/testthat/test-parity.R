# The same calls made in Python itself, on its own copy of the data, with no bridge in between.
in_python <- function(expression) {
  reticulate::py_run_string(paste(
    "import shapebridge as sb, warnings",
    "warnings.simplefilter('ignore', sb.EstimationWarning)",
    "hearts = sb.EventTable.from_lifetimes(*sb.datasets.load_heart_transplants().to_numpy().T)",
    sep = "\n"
  ))
  unlist(reticulate::py_eval(sprintf("[float(x) for x in %s]", expression)))
}

with_seed <- function(result, template, name) {
  set.seed(1)
  seed <- sample.int(.Machine$integer.max, 1)
  set.seed(1)
  result <- unname(suppressWarnings(result))
  testthat::expect_identical(result, in_python(sprintf(template, name, seed)))
}

model <- Surv(time, status) ~ 1
ageing <- c("ifr", "ifra", "nbu", "dmrl", "nbue", "dfr", "dfra", "nwu", "imrl", "nwue")

test_that("every shape gives Python's numbers", {
  needs_python()
  others <- c("ior", "dor", "bathtub", "hump", "smooth", "log-concave", "none", "interpolated")
  for (shape in c(ageing, others)) {
    fit <- suppressWarnings(shape_fit(model, hearts, shape))
    expected <- in_python(sprintf("sb.fit(hearts, shape='%s').predict([10, 300, 2000])", shape))
    expect_identical(predict(fit, times = c(10, 300, 2000))$survival, expected)
  }
  with_seed(
    confidence_band(fit, "mean_residual_life", c(10, 300))$upper,
    "sb.fit(hearts, shape='%s').confidence_band('mean_residual_life', [10, 300], rng=%d)['upper']",
    shape
  )
})

test_that("every test gives Python's numbers", {
  needs_python()
  both <- function(result) c(result$statistic, result$p.value)
  template <- "(lambda r: [r.test_statistic, r.p_value])(sb.%s, n_resamples=19, rng=%d))"
  for (name in c(ageing, "ior", "dor", "bathtub", "hump")) {
    call <- sprintf("shape_test(hearts, shape='%s'", name)
    with_seed(both(shape_test(model, hearts, name, n_resamples = 19)), template, call)
  }
  call <- "shape_test(hearts, shape='ior', statistic='kt'"
  with_seed(both(shape_test(model, hearts, "ior", "kt", n_resamples = 19)), template, call)
  for (name in c(ageing, "nbue-nwue", "nwue-nbue")) {
    call <- sprintf("exponentiality_test(hearts, alternative='%s'", name)
    with_seed(both(exponentiality_test(model, hearts, name, n_resamples = 19)), template, call)
  }
  for (name in c("inversion", "wald")) {
    with_seed(
      transition_point(model, hearts, interval = name)$time_interval,
      "sb.transition_point(hearts, interval='%s', rng=%d).time_interval", name
    )
  }
})
