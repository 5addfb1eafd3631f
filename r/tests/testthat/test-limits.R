test_that("one number has one interval for each method", {
  needs_python()
  fit <- shape_fit(Surv(time, status) ~ 1, lung, "ifr", smooth = TRUE)
  for (method in c("safe", "model", "pointwise")) {
    wanted <- unlist(estimate(fit, "survival", 310, method = method)[c("lower", "upper")])
    found <- predict(fit, 310, method = method)
    expect_equal(unlist(found[c("lower", "upper")]), wanted)
    expect_output(print(found), method)
    expect_equal(summary(fit, 310, method = method)$table$lower, wanted[[1]])
    tidied <- generics::tidy(fit, method = method)
    expect_equal(tidied$conf.low[tidied$time == 310], wanted[[1]])
  }
  expect_identical(attr(predict(fit, 310), "method"), "pointwise")
  b10 <- estimate(fit, "quantile", 0.1, method = "model")
  expect_equal(quantile(fit, 0.1, method = "model")$lower[[1]], b10$lower)
  expect_identical(forecast(fit, 100, 50, 100, method = "model")$method, "model")
  expect_match(optimal_replacement(fit, 1, 30, alpha = 0.2)$advice, "80% model limits")
})

test_that("sensitivity's Weibull row is survreg's", {
  needs_python()
  fans <- Surv(hours, status) ~ 1
  found <- sensitivity(shape_fit(fans, survival::genfan, "ifr"), "quantile", 0.1)
  theirs <- predict(survival::survreg(fans, survival::genfan), type = "quantile", p = 0.1)[[1]]
  expect_equal(found["weibull", "estimate"], theirs, tolerance = 1e-5)
  expect_identical(found$assumption, c("none", "shape", "smooth", "weibull"))
})

test_that("only an assumed shape reaches past the data", {
  needs_python()
  lives <- qweibull(ppoints(400), 0.5)
  seen <- Surv(pmin(lives, 1), lives < 1)
  floor <- function(...) {
    suppressWarnings(estimate(assess(seen, n_resamples = 99, rng = 1, ...), "survival", 3)$lower)
  }
  expect_equal(floor(), 0)
  expect_gt(floor(assume = "dfr"), 0.05)
  expect_warning(assess(seen, n_resamples = 99, assume = "ifr"), "contradict")
})

test_that("a stratum with no failures stays", {
  needs_python()
  rows <- data.frame(time = 1:40, status = c(rep(0:1, 10), rep(0, 20)), arm = rep(1:2, each = 20))
  expect_warning(fit <- shape_fit(Surv(time, status) ~ arm, rows, "none"), "No unit failed") |>
    suppressWarnings()
  expect_equal(estimate(fit, "survival", 15)$lower[2], 0.025^(1 / 20))
  expect_output(print(summary(fit)), "arm=2")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_s3_class(plot(fit), "shape_fit")
  expect_length(suppressWarnings(assess(Surv(time, status) ~ arm, rows, n_resamples = 39)), 2)
})
