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

test_that("limits and decisions give Python's numbers", {
  needs_python()
  fit <- shape_fit(model, hearts, "dfr", smooth = TRUE) |> suppressWarnings()
  same <- function(found, call) {
    expression <- sprintf("(lambda fit: %s)(sb.fit(hearts, shape='dfr', smooth=True))", call)
    expect_identical(unname(unlist(suppressWarnings(found))), in_python(expression))
  }
  limits <- c("estimate", "lower", "upper")
  same(
    estimate(fit, "quantile", 0.9, method = "model", tail = "weibull")[limits],
    "fit.estimate('quantile', 0.9, method='model', tail='weibull').iloc[0]"
  )
  same(
    estimate(fit, "conditional_survival", 100, age = 30, side = "lower")[limits],
    "fit.estimate('conditional_survival', 100, age=30, side='lower').iloc[0]"
  )
  same(quantile(fit, 0.25, conf.int = TRUE), "fit.estimate('quantile', 0.25).iloc[0]")
  same(predict(fit, 50, of = "hazard", conf.int = TRUE)[-1], "fit.estimate('hazard', 50).iloc[0]")
  same(confidence_band(fit, "hazard", 50)[-1], "fit.confidence_band('hazard', 50).iloc[0]")
  same(
    forecast(fit, c(10, 3600), 300, c(50, 5), "constant")[1:4],
    "list(vars(sb.forecast(fit, [10, 3600], 300, [50, 5], 'constant')).values())[:4]"
  )
  same(burn_in(fit, 365)[1:4], "list(vars(sb.burn_in(fit, 365)).values())[:4]")
  free <- shape_fit(model, hearts, "dfr")
  same(difference(fit, free)[limits], "sb.difference(fit, sb.fit(fit, shape='dfr')).iloc[0]")
  test <- parametric_test(fit, n_resamples = 19)
  same(test$p.value, "[sb.parametric_test(fit, n_resamples=19).p_value]")
  same(hazard_trends(fit)$stretches$stop, "sb.hazard_trends(fit).stretches['stop']")
})
