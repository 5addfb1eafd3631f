test_that("values match a case worked by hand", {
  needs_python()
  # Exposures 4 and 1 follow the deaths at 1 and 3, so the rates are 1/4 and 1.
  fit <- shape_fit(c(1, 3, 4), shape = "ifr")
  expect_equal(predict(fit, times = c(3.5, 2))$survival, exp(-c(1, 0.25)))
  expect_equal(predict(fit, times = 2, type = "hazard"), data.frame(time = 2, hazard = 0.25))
  expect_equal(quantile(fit, 0.5), c("50%" = 2.5 + log(2)))
  expect_equal(total_time_on_test(c(1, 3))$total_time_on_test, c(0, 0.5, 1))
})

test_that("every option reaches the fitter", {
  needs_python()
  facts <- function(...) shape_fit(c(2, 3, 4), ...)$strata[[1]]$summary
  expect_equal(facts(shape = "nbu", horizon = 3.5)$horizon, 3.5)
  expect_equal(facts(shape = "imrl", between = c(1, 3))$marks, c(1, 3))
  expect_equal(facts(shape = "dmrl", method = "npmle")$log_likelihood, -1.1663354, tolerance = 1e-7)
  expect_equal(facts(shape = "ior", bandwidth = 0.5)$bandwidth, 0.5)
  joined <- shape_fit(c(1, 3), shape = "interpolated", intervals = 1, horizon = 2)
  expect_equal(predict(joined, times = 1)$survival, sqrt(0.5))
})

test_that("tests are htests, and set.seed repeats them", {
  needs_python()
  lives <- c(42, 43, 51, 61, 66, 69, 71, 81, 82, 82)
  result <- exponentiality_test(lives, alternative = "ifr", n_resamples = 99)
  expect_s3_class(result, "htest")
  expect_equal(unname(result$statistic), 3.766623, tolerance = 1e-6)
  p_value <- function(seed) {
    set.seed(seed)
    shape_test(lives^4, shape = "ifr", n_resamples = 499)$p.value
  }
  expect_identical(p_value(1), p_value(1))
  expect_gt(length(unique(vapply(1:4, p_value, 0))), 1)
  expect_error(shape_test(Surv(time, status) ~ sex, lung, "ifr"), "one group")
})

test_that("assess and optimal_replacement find wear-out", {
  needs_python()
  set.seed(1)
  page <- tempfile(fileext = ".html")
  result <- assess(qweibull(ppoints(60), 3), n_resamples = 99, file = page)
  expect_equal(result$finding, "wear-out")
  expect_true("ifr" %in% result$not_rejected && !"dfr" %in% result$not_rejected)
  expect_match(readLines(page, 1), "DOCTYPE")
  # Weibull 3 with costs 1 and 10 is best replaced at 0.382.
  fit <- shape_fit(qweibull(ppoints(5000), 3), shape = "ifr")
  expect_equal(optimal_replacement(fit, 1, 10)$age, 0.382, tolerance = 0.02)
})

test_that("plots set up the axes that their data need", {
  needs_python()
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  fit <- shape_fit(Surv(time, status) ~ sex, lung, "ifr")
  plot(fit, band = TRUE)
  lines(fit)
  expect_equal(graphics::par("usr"), c(-0.04, 1.04, -0.04, 1.04) * c(1022, 1022, 1, 1))
  plot(fit, log = "y")
  expect_gt(graphics::par("usr")[3], -3)
  plot(fit, "hazard")
  expect_lt(graphics::par("usr")[4], 0.1)
  turn <- transition_point(c(ppoints(20) / 10, 1 + ppoints(40)), n_resamples = 99)
  expect_true(plot(turn)$significant)
})

test_that("a saved fit works in a new R process", {
  needs_python()
  path <- normalizePath(tempfile(fileext = ".rds"), "/", FALSE)
  saveRDS(shape_fit(c(1, 3, 4), shape = "ifr"), path)
  output <- in_new_r(sprintf("cat(log(predict(readRDS('%s'), times = 2)$survival))", path))
  expect_equal(output, "-0.25")
})

test_that("a fit stored in format 1 opens, and one from the future is refused", {
  needs_python()
  fit <- readRDS(test_path("fit-format-1.rds"))
  expect_equal(predict(fit, times = 2)$survival, exp(-c(0.25, 0)))
  expect_output(print(summary(fit)), "arm=b")
  fit$version <- 99L
  expect_error(predict(fit), "later version")
})

test_that("a missing Python side gives one message with the command to run", {
  skip_on_os("windows")
  output <- in_new_r("shape_fit(1:3, shape = 'ifr')", "RETICULATE_PYTHON=/no/such/python")
  expect_length(grep("install_shapebridge(", output, fixed = TRUE), 1)
  expect_false(any(grepl("Traceback", output)))
})

test_that("the breast cancer data show a hump, in the trends, the fit and the verdict", {
  needs_python()
  model <- Surv(rfstime, status) ~ 1
  trends <- hazard_trends(model, survival::gbsg)
  expect_equal(trends$stretches$direction, c("rises", "falls"))
  fit <- shape_fit(model, survival::gbsg, "hump")
  peak <- fit$strata[[1]]$summary$turning_point
  expect_true(trends$turn_interval[1] < peak && peak < trends$turn_interval[2])
  expect_output(print(fit), "highest near")
  result <- assess(model, survival::gbsg, n_resamples = 19, unit = "days")
  expect_match(result$verdict, "^The risk rises to a peak near day 4.0, then falls")
  expect_identical(predict(result$fit, 500), predict(fit, 500))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(fit, "hazard")
  expect_equal(plot(result)$pattern, "hump")
  expect_equal(nrow(plot(hazard_trends(qexp(ppoints(30))))$stretches), 0)
})

test_that("summaries compare strata at one horizon, with survival's own numbers", {
  needs_python()
  model <- Surv(time, status) ~ sex
  fit <- suppressWarnings(shape_fit(model, lung, "none"))
  groups <- summary(fit)$groups
  theirs <- summary(survival::survfit(model, lung), rmean = 965)$table
  expect_equal(groups$restricted_mean, unname(theirs[, "rmean"]))
  expect_equal(estimate(fit, "restricted_mean")$standard_error, unname(theirs[, "se(rmean)"]))
  expect_equal(groups$log_rank_p[1], 1 - pchisq(survival::survdiff(model, lung)$chisq, 1))
  expect_equal(difference(fit)$estimate, -diff(groups$restricted_mean))
  expect_output(print(summary(fit)), "median_lower.*Log-rank")
  expect_output(print(fit), "stop at different times")
  expect_output(print(estimate(fit, at = 365)), "assume no shape")
  expect_equal(dim(quantile(fit, conf.int = TRUE)$lower), c(2, 3))
})

test_that("one name for the quantity works everywhere, beside the old ones", {
  needs_python()
  fit <- shape_fit(c(1, 3, 4), shape = "ifr")
  expect_equal(predict(fit, 2, of = "hazard"), predict(fit, 2, type = "hazard"))
  expect_error(predict(fit, 2, "hazard", of = "density"), "once")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(fit, of = "hazard", band = TRUE)
  lines(fit, of = "hazard")
  expect_gt(graphics::par("usr")[4], 1.4)
  plot(fit, until = 8, tail = "constant")
  expect_gt(graphics::par("usr")[2], 8)
  plot(fit, of = "weibull")
  expect_true(graphics::par("xlog"))
})

test_that("decisions have a class, and another package's forecast() finds ours", {
  needs_python()
  skip_if_not_installed("generics")
  fit <- shape_fit(qweibull(ppoints(60), 3), shape = "ifr", smooth = TRUE)
  expect_identical(generics::forecast(fit, 0.5, 0.1, 100), forecast(fit, 0.5, 0.1, 100))
  expect_identical(generics::forecast(fit, ages = 0.5, period = 0.1), forecast(fit, 0.5, 0.1))
  expect_true("relative_saving" %in% names(generics::glance(optimal_replacement(fit, 1, 10))))
})

test_that("under do.call the page gives a short command", {
  needs_python()
  file <- tempfile(fileext = ".html")
  do.call(assess, list(Surv(time, status) ~ 1, lung, n_resamples = 99, file = file, rng = 1))
  page <- paste(readLines(file), collapse = " ")
  expect_match(page, "assess(formula = Surv(time, status) ~ 1, data = data,", fixed = TRUE)
})

test_that("the quantity may come second, ages may be several, and any fit has a hazard to plot", {
  rows <- survival::veteran
  fit <- shape_fit(Surv(time, status) ~ trt, rows, "none")
  expected <- difference(fit, of = "survival", at = 100)
  expect_equal(difference(fit, "survival", at = 100), expected)
  expect_equal(difference(fit, "survival", 100), expected)
  peer <- summary(survival::survfit(Surv(time, status) ~ trt, rows)[1], c(20, 50, 70, 100))$surv
  found <- estimate(fit[1], "conditional_survival", 50, age = c(20, 50))
  expect_equal(found$estimate, peer[3:4] / peer[1:2])
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_silent(plot(fit, "hazard"))
})
