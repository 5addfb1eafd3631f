test_that("with no shape, strata, weights and subset give survfit's numbers", {
  needs_python()
  lung$count <- rep_len(1:3, nrow(lung))
  times <- c(100, 300, 500)
  ours <- predict(times = times, suppressWarnings(
    shape_fit(Surv(time, status) ~ sex, lung, "none", weights = count, subset = age > 50)
  ))
  theirs <- summary(times = times, survival::survfit(
    Surv(time, status) ~ sex, lung,
    weights = count, subset = age > 50, conf.type = "log-log"
  ))
  expect_equal(ours$survival, theirs$surv, tolerance = 1e-12)
  expect_equal(ours$lower, theirs$lower, tolerance = 1e-10)
  expect_equal(as.character(ours$strata), as.character(theirs$strata))
})

test_that("risk sets are open on the left", {
  needs_python()
  fit <- shape_fit(Surv(c(0, 0, 0, 0, 2, 2), 2:7, rep(1, 6)) ~ 1, shape = "none")
  expect_equal(predict(fit, times = 2)$survival, 0.75)
})

test_that("survfit and Surv objects give the formula's fit", {
  needs_python()
  values <- function(x, ...) as.data.frame(shape_fit(x, shape = "ifr", ...))
  by_sex <- Surv(time, status) ~ sex
  expect_equal(values(survival::survfit(by_sex, lung)), values(by_sex, data = lung))
  expect_equal(values(Surv(lung$time, lung$status)), values(Surv(time, status) ~ 1, data = lung))
  rows <- data.frame(entry = c(0, 0, 0, 1, 2), exit = c(3, 4, 6, 7, 9), status = c(1, 0, 1, 1, 1))
  late <- survival::survfit(Surv(entry, exit, status) ~ 1, rows)
  expect_equal(
    as.data.frame(shape_fit(late, shape = "ifr")),
    values(Surv(entry, exit, status) ~ 1, data = rows)
  )
  rows$exit[1] <- 5
  expect_error(shape_fit(late, shape = "ifr"), "gone or changed")
})

test_that("a survfit with entry is checked stratum by stratum, risk sets included", {
  needs_python()
  heart <- survival::heart
  heart$count <- rep_len(1:2, nrow(heart))
  heart$id <- NULL
  made <- survival::survfit(Surv(start, stop, event) ~ surgery, heart, weights = count)
  expect_equal(
    predict(shape_fit(made, shape = "dfr"), times = 100)$kaplan_meier,
    summary(made, times = 100)$surv
  )
  heart$surgery <- 1 - heart$surgery
  expect_error(shape_fit(made, shape = "dfr"), "gone or changed")
  heart$surgery <- 1 - heart$surgery
  heart$start <- 0
  expect_error(shape_fit(made, shape = "dfr"), "gone or changed")
})

test_that("strata with different origins are pointed out", {
  needs_python()
  rows <- data.frame(entry = rep(1:2, each = 3), exit = 3:8, status = 1, arm = rep(1:2, each = 3))
  model <- Surv(entry, exit, status) ~ arm
  expect_warning(fit <- shape_fit(model, rows, "ifr"), "from 1 to 2")
  expect_output(print(fit), "arm=2 is conditional on reaching 2")
  expect_equal(median(fit), quantile(fit, 0.5))
})

test_that("missing values are never dropped silently or passed on", {
  needs_python()
  rows <- data.frame(time = c(1, 2, NA, 4, 5), status = c(TRUE, NA, TRUE, TRUE, TRUE))
  model <- Surv(time, status) ~ 1
  expect_warning(fit <- shape_fit(model, rows, "ifr"), "2 row", class = "shapebridge_warning")
  expect_output(print(fit), "2 observations deleted")
  expect_error(shape_fit(model, rows, "ifr", na.action = na.fail), "missing values")
  expect_error(shape_fit(model, rows, "ifr", na.action = na.pass), "NA in row 3")
  expect_error(predict(fit, times = NA_integer_), "must not be NA")
  expect_error(shape_fit(1:5, shape = "ifra", horizon = NA), "must not be NA")
})

test_that("a difftime keeps its unit, with or without Surv", {
  needs_python()
  hours <- as.difftime(c(10, 20, 30, 40), units = "hours")
  expect_equal(unname(quantile(shape_fit(hours, shape = "none"), 0.5)), 20)
  expect_equal(unname(quantile(shape_fit(Surv(hours), shape = "none"), 0.5)), 20)
})

test_that("events given in place of the data get the right advice", {
  expect_error(shape_fit(1:3, c(1, 0, 1), shape = "ifr"), "Surv(time, status)", fixed = TRUE)
})

test_that("impossible rows are refused", {
  needs_python()
  expect_error(shape_fit(Surv(1:4, c(0, 1, 2, 1)) ~ 1, shape = "ifr"), "one cause")
  expect_error(shape_fit(Surv(c(0, 5), c(2, 3), c(1, 1)) ~ 1, shape = "ifr"), "after exit in row 2")
  expect_error(shape_fit(c(1, -2, 3), shape = "ifr"), "-2 in row 2")
  expect_error(shape_fit(Surv(1:3, c(1, 0, 1), type = "left"), shape = "nbu"), "left")
  cox <- survival::survfit(survival::coxph(Surv(time, status) ~ age, lung))
  expect_error(shape_fit(cox, shape = "ifr"), "Kaplan-Meier")
})

test_that("Python's errors and warnings arrive as conditions in R's terms", {
  needs_python()
  error <- expect_error(shape_fit(c(0, 0, 0), shape = "ifr"), class = "shapebridge_error")
  expect_match(conditionMessage(error), "time")
  expect_error(shape_fit(1:9, shape = "ifr", horizon = 3), "not an option of shape \"ifr\"")
  fit <- shape_fit(Surv(time, status) ~ 1, hearts, "dfr")
  expect_warning(beyond <- predict(fit, times = 1e4), class = "shapebridge_warning")
  expect_identical(beyond$survival, NA_real_)
  expect_error(predict(fit, newdata = 3), "Unused argument")
})

test_that("a bare name is never installed", {
  expect_error(install_shapebridge("shapebridge"), "no registry")
  expect_error(install_shapebridge(), "no registry")
})

test_that("only groups may stand on the right, and a bad one loses no other", {
  needs_python()
  for (right in c("survival::cluster(sex)", "offset(sex)", "sex - sex")) {
    model <- stats::as.formula(paste("Surv(time, status) ~", right))
    expect_error(shape_fit(model, lung, "ifr"), "only name groups")
  }
  rows <- data.frame(time = c(1:3, 0, 0), status = 1, arm = c("a", "a", "a", "b", "b"))
  expect_warning(fit <- shape_fit(Surv(time, status) ~ strata(arm), rows, "ifr"), "Not fitted.*b")
  expect_length(fit$strata, 1)
  expect_error(predict(fit, data.frame(time = 2)), "must be numeric")
})
