test_that("an accelerated test is survreg's, and its curve stands as a fit", {
  rows <- survival::capacitor
  test <- fit_accelerated(
    Surv(time, status) ~ arrhenius(temperature) + power(voltage), rows, "weibull"
  )
  peer <- survival::survreg(
    Surv(time, status) ~ I(11604.52 / (temperature + 273.15)) + log(voltage), rows
  )
  expect_equal(test$summary$estimate, unname(coef(peer)[-1]), tolerance = 1e-5)
  use <- data.frame(temperature = 150, voltage = 100)
  b10 <- unname(predict(peer, use, "quantile", p = 0.1))
  expect_equal(estimate(at(test, use), "quantile", 0.1)$estimate, b10, tolerance = 1e-5)
  saveRDS(test, path <- tempfile())
  expect_equal(predict(readRDS(path), use, 0.1)$estimate, b10, tolerance = 1e-5)
  doubled <- acceleration(test, transform(use, voltage = 200), use)
  expect_equal(doubled$estimate, 2^-coef(peer)[[3]], tolerance = 1e-5)
  expect_output(print(summary(test)), "the exponent\\sis")
  expect_equal(generics::tidy(test)$term, c("temperature", "voltage"))
  expect_error(fit_accelerated(Surv(time, status) ~ voltage, rows), "its relation")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_silent(plot(test))
  expect_silent(print(ggplot2::autoplot(test, 3)))
})

test_that("recurrent events have survfit's count and coxph's ratio", {
  rows <- survival::cgd
  found <- fit_recurrent(Surv(tstart, tstop, status) ~ 1, rows, id = id)
  counts <- mean_count(found, c(100, 300))
  expect_equal(counts$nelson, c(0.1407, 0.5813), tolerance = 1e-3)
  expect_equal(counts$standard_error, c(0.0362, 0.0955), tolerance = 1e-3)
  ahead <- forecast(found, period = 50, tail = "constant")
  expect_equal(sum(attr(ahead, "units")$expected), ahead$expected)
  groups <- fit_recurrent(Surv(tstart, tstop, status) ~ treat, rows, id = id)
  peer <- survival::coxph(Surv(tstart, tstop, status) ~ treat, rows, cluster = id)
  expect_equal(generics::tidy(groups)$conf.low, exp(confint(peer))[[1]], tolerance = 1e-6)
  expect_equal(predict(groups, 100)$strata, levels(rows$treat))
  rows$from <- as.Date("1989-01-01") + rows$id + rows$tstart
  rows$to <- rows$from + rows$tstop - rows$tstart
  dated <- fit_recurrent(Surv(from, to, status) ~ 1, rows, id = id)
  expect_equal(mean_count(dated, c(100, 300))$nelson, counts$nelson)
  expect_error(fit_recurrent(Surv(tstart, tstop, status) ~ 1, rows), "Use id = id")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_silent(plot(groups))
  expect_silent(print(ggplot2::autoplot(found)))
})
