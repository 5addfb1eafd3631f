test_that("tidy and glance of an unconstrained fit are broom's own for survfit", {
  needs_python()
  skip_if_not_installed("broom")
  ours <- broom::tidy(shape_fit(Surv(time, status) ~ sex, lung, shape = "none"))
  theirs <- broom::tidy(survival::survfit(Surv(time, status) ~ sex, lung, conf.type = "log-log"))
  shared <- c("time", "n.risk", "n.event", "n.censor", "estimate", "conf.high", "conf.low")
  expect_equal(ours[shared], as.data.frame(theirs[shared]))
  expect_equal(as.character(ours$strata), theirs$strata)

  ours <- broom::glance(suppressWarnings(shape_fit(Surv(time, status) ~ 1, lung, shape = "none")))
  theirs <- broom::glance(survival::survfit(Surv(time, status) ~ 1, lung))
  shared <- c("nobs", "events", "rmean", "rmean.std.error", "median")
  expect_equal(ours[shared], as.data.frame(theirs[shared]))
  expect_true(ours$conf.low < ours$median && ours$median < ours$conf.high)
})

test_that("estimates, trends and decisions are tidied", {
  needs_python()
  skip_if_not_installed("broom")
  fit <- shape_fit(Surv(time, status) ~ 1, lung, shape = "ifr", smooth = TRUE)
  b10 <- estimate(fit, "quantile", 0.1)
  expect_equal(broom::tidy(b10), data.frame(
    at = 0.1, estimate = b10$estimate, conf.low = b10$lower, conf.high = b10$upper
  ))
  trends <- hazard_trends(Surv(rfstime, status) ~ 1, survival::gbsg)
  expect_equal(unique(broom::tidy(trends)$direction), c("rises", "falls"))
  expect_equal(unname(unlist(broom::glance(trends)[3:4])), trends$turn_interval)
  coming <- forecast(fit, ages = c(100, 200), period = 90)
  expect_equal(broom::glance(coming)$expected, coming$expected)
})

test_that("each stratum is assessed as it would be alone, and one that cannot be is named", {
  needs_python()
  data <- rbind(lung[c("time", "status", "sex")], data.frame(time = 0, status = 2, sex = 0))
  page <- tempfile(fileext = ".html")
  expect_warning(
    both <- assess(Surv(time, status) ~ sex, data, n_resamples = 39, rng = 1, file = page, at = 90),
    "sex 0.* could not be assessed"
  )
  alone <- assess(Surv(time, status) ~ 1, lung, subset = sex == 2, n_resamples = 39, rng = 1)
  expect_named(both, c("sex=1", "sex=2"))
  expect_equal(both[["sex=2"]][c("verdict", "summary")], alone[c("verdict", "summary")])
  expect_equal(predict(both[["sex=2"]]$fit, 365), predict(alone$fit, 365))
  expect_output(print(both), "sex=2: The risk rises")
  expect_match(readLines(page), "Survival at time 90", all = FALSE)
  expect_match(readLines(page), "<code>assess\\(.*rng = 1\\)", all = FALSE)
  expect_error(assess(Surv(time, status) ~ 1, lung, at = 90), "give `file`")
})

test_that("autoplot draws the fit's own numbers, and takes more layers", {
  needs_python()
  skip_if_not_installed("ggplot2")
  fit <- shape_fit(Surv(time, status) ~ sex, lung, shape = "ifr", smooth = TRUE)
  for (of in c("survival", "hazard")) {
    picture <- ggplot2::autoplot(fit, of) + ggplot2::theme_minimal()
    drawn <- ggplot2::layer_data(picture, length(picture$layers) - 1)
    drawn <- drawn[drawn$group == 2, ][c(50, 200), ]
    expected <- predict(fit, drawn$x, of = of)
    expect_equal(drawn$y, expected[[of]][expected$strata == "sex=2"])
  }
  found <- assess(Surv(rfstime, status) ~ hormon, survival::gbsg, n_resamples = 39)
  bars <- ggplot2::layer_data(ggplot2::autoplot(found[[1]]), 4)
  expect_equal(bars$x, found[[1]]$trends$stretches$start)
  expect_equal(nlevels(ggplot2::layer_data(ggplot2::autoplot(found))$PANEL), 2)
  expect_equal(max(ggplot2::layer_data(ggplot2::autoplot(found, "survival"))$group), 2)
})

test_that("assessed strata stand for their fits, and are compared at one time", {
  needs_python()
  skip_if_not_installed("broom")
  arms <- assess(Surv(time, status) ~ x, survival::aml, n_resamples = 39)
  alone <- vapply(arms, function(one) estimate(one$fit, at = 24)$estimate, 0)
  expect_equal(estimate(arms, at = 24)$estimate, unname(alone))
  gap <- difference(arms, of = "survival", at = 24)
  expect_equal(gap$estimate, alone[[1]] - alone[[2]])
  expect_match(attr(gap, "assumes"), "x=Maintained less x=Nonmaintained")
  expect_equal(broom::glance(arms)$rmean.time, c(45, 45))
  expect_equal(broom::glance(arms)$rmean, summary(arms)$restricted_mean)
})

test_that("a continuous covariate is named as the trouble", {
  needs_python()
  attempt <- function() assess(Surv(futime, fustat) ~ age, survival::ovarian)
  expect_error(attempt(), "fit_regression")
})

test_that("autoplot adds survfit's numbers at risk, and censoring marks", {
  needs_python()
  model <- Surv(time, status) ~ sex
  drawn <- ggplot2::autoplot(shape_fit(model, lung, "ifr"), risk.table = TRUE, censor = TRUE)
  frames <- lapply(drawn$layers, `[[`, "data")
  counts <- Filter(function(x) "count" %in% names(x), frames)[[1]]
  theirs <- summary(survival::survfit(model, lung), times = unique(counts$time), extend = TRUE)
  expect_equal(as.numeric(counts$count), theirs$n.risk)
  marks <- Filter(function(x) inherits(x$geom, "GeomPoint"), drawn$layers)[[1]]$data
  expect_setequal(marks$time, lung$time[lung$status == 1])
  expect_s3_class(ggplot2::ggplot_build(drawn), "ggplot_built")
})

test_that("an assessment prints its verdict and numbers, and draws the recommended hazard", {
  needs_python()
  result <- assess(Surv(rfstime, status) ~ 1, survival::gbsg, n_resamples = 39, rng = 1)
  expect_lt(length(capture.output(result)), 16)
  drawn <- ggplot2::autoplot(result)$data[c(50, 200), ]
  expect_equal(drawn$hazard, predict(result, drawn$time, "hazard")$hazard)
})

test_that("assessments and comparisons of groups take what a survfit does", {
  formula <- Surv(time, status) ~ sex
  both <- assess(formula, survival::lung, n_resamples = 99, rng = 0)
  table <- summary(both, times = c(180, 365))
  expect_equal(table$survival, predict(both, c(180, 365))$survival[c(1, 3, 2, 4)])
  expect_identical(summary(both, rmean = 365)$at, c(365, 365))
  for (x in list(both, both[[1]])) {
    layers <- ggplot2::ggplot_build(ggplot2::autoplot(x, risk.table = TRUE))$data
    expect_true("138" %in% unlist(lapply(layers, `[[`, "label")))
    expect_error(ggplot2::autoplot(x, "hazard", censor = TRUE), "for the survival curve")
  }
  compared <- compare_groups(formula, survival::lung)
  theirs <- summary(survival::survfit(formula, survival::lung), times = 365)$surv
  expect_equal(predict(compared["sex=2"], 365)$survival, theirs[2])
  expect_equal(as.data.frame(summary(compared, times = 365))$survival, theirs)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(compared, xlab = "days", mark.time = TRUE), compared)
})
