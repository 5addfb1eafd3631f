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
  expect_equal(found / found[1], unname(risks / risks[1]), tolerance = 1e-6)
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
  expect_equal(unname(median(unit)), predict(model, gbsg[2, ], "median"))
  expect_output(print(summary(unit)), "model limits")
  expect_error(assess(unit), "no data of its own")
  gain <- difference(at(model, list(nodes = 3, hormon = 1)), at(model, list(nodes = 3, hormon = 0)))
  expect_true(gain$lower > 0)
  expect_match(attr(gain, "assumes"), "same regression")
  counted <- forecast(model, transform(gbsg[1:2, ], now = 0), age_col = "now", period = 365)
  expect_equal(unname(counted$chances[[1]]), 1 - each[, 1])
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
    "age + cluster(trt)" = "cluster", "time" = "part of the outcome"
  )
  for (terms in names(refused)) expect_error(attempt(terms), refused[[terms]])
  expect_error(at(attempt("karno + age"), list(karno = 60)), "no column age")
})
