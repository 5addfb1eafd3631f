gbsg <- survival::gbsg

test_that("straight effects are coxph's, with its tests and its predictions", {
  needs_python()
  rows <- transform(survival::pbc, sex = as.character(sex), late = stage > 2)
  model <- fit_regression(
    Surv(time, status == 2) ~ linear(log(bili)) + linear(scale(age)) + sex + late + strata(trt),
    rows,
    na.action = na.omit
  )
  theirs <- survival::coxph(
    Surv(time, status == 2) ~ log(bili) + scale(age) + sex + late + strata(trt), rows
  )
  ours <- as.matrix(model$summary[c("hazard_ratio", "lower", "upper")])
  expect_equal(ours, summary(theirs)$conf.int[, -2], tolerance = 1e-6, ignore_attr = TRUE)
  constant <- survival::cox.zph(theirs, global = FALSE)$table[, "p"]
  expect_equal(model$summary$p_constant, unname(constant), tolerance = 1e-5)
  risks <- predict(theirs, rows[1:3, ], type = "risk", reference = "sample")
  found <- predict(model, rows[1:3, c("bili", "age", "sex", "late")], "risk")
  expect_equal(found / found[1], risks / risks[1], tolerance = 1e-6)
  expect_match(model$reading, "Read 418 rows, and left out 106 with missing values")
})

test_that("a curve stands wherever a fit does, and all of it can be stored", {
  needs_python()
  path <- tempfile()
  saveRDS(fit_regression(Surv(rfstime, status) ~ rises(nodes) + hormon, gbsg), path)
  model <- readRDS(path)
  expect_equal(model$summary$contrast, c("7 against 1", "1 against 0"))
  expect_equal(effect(model, "nodes", 7, 1)$upper, model$summary$upper[1])
  unit <- at(model, gbsg[2, ])
  each <- predict(model, gbsg[1:2, ], times = c(365, 1825))
  expect_equal(estimate(unit, "survival", c(365, 1825))$estimate, unname(each[2, ]))
  expect_equal(median(unit)[[1]], predict(model, gbsg[2, ], "median")[[1]])
  expect_output(print(summary(unit)), "model limits")
  expect_error(assess(unit), "no data of its own")
  gain <- difference(at(model, list(nodes = 3, hormon = 1)), at(model, list(nodes = 3, hormon = 0)))
  expect_true(gain$lower > 0)
  expect_match(attr(gain, "assumes"), "same regression")
  counted <- forecast(model, transform(gbsg[1:2, ], now = 0), age_col = "now", period = 365)
  expect_equal(counted$chances[[1]], 1 - each[, 1])
  own <- forecast(model, period = 30, tail = "constant")$chances[[1]]
  expect_equal(names(own), rownames(gbsg)[gbsg$status == 0])
  expect_equal(generics::tidy(model)$estimate, model$summary$hazard_ratio)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_silent(plot(model))
  expect_silent(plot(unit))
  expect_silent(print(ggplot2::autoplot(model)))
})

test_that("a formula is read, or refused by name", {
  needs_python()
  attempt <- function(terms, rows = survival::veteran) {
    fit_regression(stats::reformulate(terms, "Surv(time, status)"), rows)
  }
  expect_equal(attempt("rises(-karno)")$summary$pattern, "rises")
  expect_equal(rownames(attempt(".", survival::veteran[3:5])$summary), "karno")
  expect_equal(nrow(attempt("celltype")$levels), 3)
  refused <- c(
    "age * trt" = "interaction", "poly(age, 2)" = "several columns", "1" = "needs a covariate",
    "rises(celltype)" = "ordered", "age + linear(age)" = "twice", "offset(age)" = "offset",
    "age + cluster(trt)" = "cluster", "log(time)" = "part of the outcome",
    "frailty.gamma(trt)" = "independent"
  )
  for (terms in names(refused)) expect_error(attempt(terms), refused[[terms]])
  expect_error(at(attempt("karno + age"), list(karno = 60)), "no column age")
})

test_that("update(), na.exclude, ids and weights act as R's users expect", {
  needs_python()
  model <- fit_regression(
    Surv(time, status) ~ linear(age) + wt.loss + strata(sex), survival::lung,
    na.action = na.exclude
  )
  expect_equal(unname(is.na(predict(model, type = "risk"))), is.na(survival::lung$wt.loss))
  theirs <- survival::coxph(Surv(time, status) ~ age + strata(sex), survival::lung)
  expect_equal(update(model, . ~ . - wt.loss)$summary$hazard_ratio, exp(coef(theirs))[[1]])
  heart <- survival::heart
  model <- fit_regression(Surv(start, stop, event) ~ surgery, heart, id = id)
  expect_warning(at(model, heart), "several rows")
  heart <- transform(heart, n = 2, id = NULL)
  model <- fit_regression(Surv(stop, event) ~ surgery, heart, weights = heart$n)
  expect_match(forecast(model, heart[1, ], age_col = "stop", period = 9)$advice, "among 2 units")
})

test_that("a term that depends on other rows is not worked out again", {
  needs_python()
  for (term in c("linear(age - mean(age))", "cut(age, 3, labels = 1:3)")) {
    model <- fit_regression(stats::reformulate(term, "Surv(rfstime, status)"), gbsg)
    expect_error(predict(model, gbsg[1:2, ], "risk"), "depends on other rows")
  }
  model <- fit_regression(Surv(rfstime, status) ~ cut(age, c(0, 40, 60, 99)), gbsg)
  expect_equal(predict(model, gbsg[2, ], "risk"), predict(model, type = "risk")[2])
  expect_equal(nrow(generics::tidy(model)), 2)
})
