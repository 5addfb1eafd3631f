cracks <- with(survival::cracks, data.frame(
  lower = c(NA, days), upper = c(days, NA), count = c(fail, 167 - sum(fail))
))
between_visits <- Surv(lower, upper, type = "interval2") ~ 1

test_that("interval data give the known likelihoods and survival's own Turnbull curve", {
  needs_python()
  fit <- shape_fit(between_visits, cracks, "ifr", weights = count)
  expect_equal(fit$strata[[1]]$summary$log_likelihood, -306.221858, tolerance = 1e-8)
  theirs <- survival::survfit(between_visits, cracks, weights = count)
  expect_equal(predict(fit, c(606, 1377))$turnbull, theirs$surv[c(2, 6)], tolerance = 1e-4)
  expect_output(print(summary(fit)), "safe 95")
  expect_equal(hazard_trends(fit)$pattern, "rises")
  expect_equal(assess(between_visits, cracks, count)$finding, "wear-out")
  expect_equal(forecast(fit, 0, 606, 1000)$expected, 1000 * (1 - predict(fit, 606)$survival))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_silent(plot(fit))
  expect_error(shape_test(fit, shape = "ifr"), "hazard_trends")
})

test_that("left censoring, bad bounds and grouped times", {
  needs_python()
  left <- shape_fit(Surv(1:3, c(0, 1, 1), type = "left"), shape = "none")
  expect_equal(predict(left, 1:2)$survival, c(2, 1) / 3)
  expect_error(shape_fit(Surv(c(1, 5), c(2, 3), type = "interval2"), shape = "ifr"), "above")
  lives <- ceiling(2 * qweibull(ppoints(2000), 1.5)) / 2
  expect_warning(shape_fit(lives, shape = "ifr"), "grouped = TRUE")
  fit <- shape_fit(lives, shape = "ifr", grouped = TRUE)
  expect_equal(predict(fit, 0.5)$survival, exp(-0.5^1.5), tolerance = 1e-3)
})
