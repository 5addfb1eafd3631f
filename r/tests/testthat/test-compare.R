gbsg <- survival::gbsg

test_that("the hazard ratios are coxph's, within strata and to any reference", {
  needs_python()
  found <- compare_groups(Surv(rfstime, status) ~ grade + strata(meno), gbsg, reference = 2)
  model <- Surv(rfstime, status) ~ relevel(factor(grade), "2") + strata(meno)
  theirs <- summary(survival::coxph(model, gbsg))$conf.int[, c(1, 3, 4)]
  expect_equal(as.matrix(found$summary[2:4]), theirs, ignore_attr = TRUE, tolerance = 1e-6)
  expect_equal(found$log_rank_p, survival::survdiff(model, gbsg)$pvalue)
  expect_identical(generics::tidy(found)$term, c("1", "3"))
  expect_identical(ratio(found, c(365, 730))$group, c("1", "1", "3", "3"))
  expect_equal(nrow(difference(found, at = 730, group = 3)), 1)
})

test_that("a comparison prints, plots and is stored", {
  needs_python()
  page <- tempfile(fileext = ".html")
  found <- compare_groups(Surv(rfstime, status) ~ hormon, gbsg, unit = "days", file = page)
  expect_output(print(summary(found)), "lower for hormon 1 than for hormon 0")
  expect_match(paste(readLines(page), collapse = ""), "lower for hormon 1")
  expect_equal(difference(found, at = 730)$estimate, -difference(found$fits, at = 730)$estimate)
  saveRDS(found, path <- tempfile())
  expect_identical(ratio(readRDS(path), 365), ratio(found, 365))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(found), found)
  for (of in c("survival", "ratio")) expect_s3_class(print(ggplot2::autoplot(found, of)), "ggplot")
  expect_error(compare_groups(Surv(rfstime, status) ~ 1, gbsg), "only one group")
  expect_error(compare_groups(Surv(rfstime, status) ~ hormon, gbsg, reference = 7), "only 0, 1")
})

test_that("an assessment of strata opens with their comparison", {
  needs_python()
  both <- assess(Surv(time, status) ~ sex, lung, n_resamples = 39, rng = 1)
  expect_match(capture.output(both)[1], "^Overall, the risk is lower for sex 2 than for sex 1")
})

test_that("two strata() terms are crossed as coxph crosses them", {
  needs_python()
  rows <- transform(lung, a = c("1.1", "1"), b = c("2", "1.2"))
  theirs <- survival::coxph(Surv(time, status) ~ sex + strata(a), rows)
  found <- compare_groups(Surv(time, status) ~ sex + shapebridge::strata(a) + strata(b), rows)
  expect_equal(found$summary$hazard_ratio, exp(coef(theirs))[[1]], tolerance = 1e-6)
})

test_that("an adjusted comparison has coxph's ratio, and curves that stand as fits", {
  rows <- survival::lung
  found <- suppressWarnings(compare_groups(
    Surv(time, status) ~ sex, rows,
    subset = age > 45, adjust = ~ linear(age) + linear(ph.karno)
  ))
  peer <- survival::coxph(Surv(time, status) ~ sex + age + ph.karno, rows, subset = age > 45)
  expect_equal(found$summary$hazard_ratio, exp(coef(peer))[[1]], tolerance = 1e-6)
  curves <- estimate(found, at = 365)
  expect_match(attr(curves, "assumes"), "adjusted for age and ph.karno")
  expect_equal(difference(found, of = "survival", at = 365)$estimate, diff(curves$estimate))
  expect_error(compare_groups(Surv(time, status) ~ sex, rows, adjust = ~sex), "makes the groups")
})

test_that("causes by group have Gray's test and a difference in incidence", {
  skip_if_not_installed("cmprsk")
  rows <- survival::mgus2
  rows$state <- factor(ifelse(rows$pstat == 1, 1, 2 * rows$death), 0:2, c("censor", "pcm", "death"))
  found <- suppressWarnings(fit_causes(Surv(ptime, state) ~ sex, rows, shapes = "none"))
  peer <- cmprsk::cuminc(rows$ptime, as.integer(rows$state) - 1, rows$sex)
  expect_equal(unname(found$gray_p), unname(peer$Tests[, "pv"]), tolerance = 1e-6)
  shares <- cmprsk::timepoints(peer, 120)$est
  gaps <- difference(found, of = "incidence", at = 120)$estimate
  expect_equal(gaps, shares[c(2, 4)] - shares[c(1, 3)], tolerance = 1e-6)
})
