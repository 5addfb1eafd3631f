test_that("a life table gives the actuarial curve", {
  needs_python()
  table <- from_life_table(0:2, 1:3, deaths = c(10, 8, 5), withdrawn = c(4, 6, 67))
  fit <- shape_fit(table, shape = "none")
  expect_equal(fit$strata[[1]]$summary$n, 100)
  expect_equal(predict(fit, 1:2)$survival, cumprod(1 - c(10 / 98, 8 / 83)), tolerance = 1e-6)
  expect_error(from_life_table(0:2, 1:3, c(1, -1, 1), c(0, 0, 5)), "deaths")
})

test_that("a warranty chart gives survival by age", {
  needs_python()
  returns <- rbind(c(4, 6, 9), c(NA, 5, 7), c(NA, NA, 6))
  fit <- shape_fit(from_nevada(c(200, 250, 300), returns), shape = "none")
  by_hand <- cumprod(1 - c(15 / 750, 13 / 441, 9 / 190))
  expect_equal(predict(fit, 1:3)$survival, by_hand, tolerance = 1e-6)
  returns[1, 2] <- NA
  expect_error(from_nevada(c(200, 250, 300), returns), "row 1, column 2")
  expect_error(from_nevada(1:2, returns), "each of the 2 shipments")
})
