colon <- subset(survival::colon, etype == 2 & sex == 1)

test_that("past the data, the cured follow survexp's expected survival", {
  needs_python()
  fit <- shape_fit(Surv(time, status) ~ 1, colon, "hump")
  times <- c(max(colon$time), 6000, 12000)
  ratios <- function(people) {
    found <- estimate(fit, "survival", times, tail = "cured", background = people)$estimate
    found / found[1]
  }
  # The table's last year holds from then on, so its rates by age alone give the same curve.
  start <- as.Date("2100-01-01")
  patients <- data.frame(age = colon$age * 365.25, sex = "male", year = start)
  expected <- survival::survexp(~1, patients, ratetable = survival::survexp.us, times = times)$surv
  table <- unclass(survival::survexp.us)
  by_age <- Background(0:109, 365.25 * table[, "male", dim(table)[3]], colon$age, 365.25)
  whole <- Background(survival::survexp.us, NULL, colon$age, 365.25, sex = "male", date = start)
  for (people in list(by_age, whole)) {
    expect_equal(ratios(people), expected / expected[1], tolerance = 1e-3)
  }
  expect_true(is.finite(estimate(fit, "mean", tail = "constant", background = whole)$upper))
  expect_error(Background(survival::survexp.us, start_ages = 60, sex = "male"), "needs `date`")
})
