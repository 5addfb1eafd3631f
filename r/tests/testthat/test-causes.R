melanoma <- MASS::Melanoma
melanoma$end <- factor(melanoma$status, c(2, 1, 3), c("alive", "cancer", "other"))

test_that("the incidences are multi-state survfit's, and the parts are fits", {
  needs_python()
  causes <- fit_causes(Surv(time, end) ~ 1, melanoma, shapes = c(cancer = "hump"), unit = "days")
  theirs <- summary(survival::survfit(Surv(time, end) ~ 1, melanoma), times = c(1825, 3650))$pstate
  found <- incidence(causes, c(1825, 3650))
  expect_equal(found$aalen_johansen, c(theirs[, -1]))
  expect_equal(sum(found$estimate[c(2, 4)]) + predict(causes, 3650)$survival, 1, tolerance = 1e-5)
  fixed <- estimate(without(causes, "other"), "survival", 3650)
  expect_equal(fixed$estimate, predict(causes[["cancer"]], 3650)$survival)
  expect_match(attr(fixed, "assumes"), "independent")
  spares <- forecast(causes, 0, 1825, 100)
  expect_equal(spares$expected_cancer, 100 * found$estimate[1], tolerance = 1e-4)
  expect_output(print(summary(causes)), "The main cause is.*aalen_johansen")
  expect_true("conf.low" %in% names(generics::tidy(causes)))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(causes), causes)
  plot(without(causes, "other"))
  for (of in c("incidence", "hazard")) print(ggplot2::autoplot(causes, of))
})

test_that("groups are compared on each cause, and the status must say what is censored", {
  needs_python()
  page <- tempfile(fileext = ".html")
  causes <- fit_causes(Surv(time, end) ~ ulcer, melanoma, file = page, wording = "patients")
  theirs <- survival::coxph(Surv(time, status == 1) ~ ulcer, melanoma)
  expect_equal(causes$comparisons$hazard_ratio[1], exp(stats::coef(theirs))[[1]], tolerance = 1e-6)
  expect_identical(unique(incidence(causes, 1825)$strata), c("ulcer 0", "ulcer 1"))
  expect_true(file.exists(page))
  expect_error(fit_causes(Surv(time, status == 1) ~ 1, melanoma), "must be a factor")
  expect_error(fit_causes(Surv(time, relevel(end, "other")) ~ 1, melanoma), "reads as censored")
})

test_that("with groups, every method answers for each, even one that lacks a cause", {
  rows <- MASS::Melanoma
  rows$end <- factor(rows$status, c(2, 1, 3), c("alive", "cancer", "other"))
  rows <- rows[rows$ulcer == 1 | rows$end != "other", ]
  causes <- suppressWarnings(fit_causes(Surv(time, end) ~ ulcer, rows, shapes = "none"))
  plain <- survival::survfit(Surv(time, end != "alive") ~ ulcer, rows)
  theirs <- summary(plain, times = 1825)$surv
  expect_equal(predict(causes, 1825)$survival, theirs)
  expect_identical(levels(estimate(causes, at = 1825)$strata), c("ulcer=0", "ulcer=1"))
  expect_equal(difference(causes, of = "survival", at = 1825)$estimate, -diff(theirs))
  expect_equal(predict(causes[["other"]], 1825)$survival[1], 1)
  expect_equal(predict(without(causes, "other"), 1825)$survival[1], theirs[1])
  expect_match(attr(difference(causes), "assumes"), "all causes.: ulcer=0 less ulcer=1")
  chosen <- suppressWarnings(fit_causes(Surv(time, end) ~ ulcer, rows))[["other"]]
  expect_output(print(chosen), "ulcer=0 [^\n]* NA\nulcer=1 [^\n]* -[0-9.]+\n")
  expect_identical(nrow(generics::glance(causes)), 2L)
  expect_identical(nrow(as.data.frame(summary(causes, c(365, 1825)))), 8L)
  expect_error(causes[, 2], "Use incidence")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(causes, xlab = "days")
  expect_identical(lines(causes), causes)
  drawn <- ggplot2::ggplot_build(ggplot2::autoplot(causes))$data[[1]]
  lost <- 1 - tapply(plain$surv, rep(1:2, plain$strata), min)
  expect_equal(as.vector(tapply(drawn$ymax, drawn$PANEL, max)), as.vector(lost))
})

test_that("the first level is the user's word on who is censored", {
  needs_python()
  found <- suppressWarnings(fit_causes(Surv(futime, event) ~ 1, survival::transplant))
  expect_equal(found$summary$failures, as.vector(table(survival::transplant$event))[-1])
  rows <- data.frame(time = 1:30, part = factor(c("bearing", "seal", "wiring")))
  said <- capture_warnings(found <- fit_causes(Surv(time, part) ~ 1, rows, shapes = "none"))
  expect_match(said, "bearing", all = FALSE)
  expect_match(found$reading, "10 censored (bearing)", fixed = TRUE)
})

test_that("a data frame will do as the fleet of a page of causes", {
  needs_python()
  rows <- data.frame(time = 1:30, end = factor(c("alive", "seal", "wiring")))
  page <- tempfile(fileext = ".html")
  fleet <- data.frame(age = c(5, 10), count = 3)
  suppressWarnings(fit_causes(Surv(time, end) ~ 1, rows, file = page, fleet = fleet, forecast = 5))
  expect_match(paste(readLines(page), collapse = " "), "6 units")
})
