split_rows <- data.frame(
  id = c("A", "A", "B", "B", "B", "C", "D", "D"), entry = c(0, 7, 0, 7, 14, 0, 0, 7),
  time = c(7, 12, 7, 14, 18, 5, 7, 9), event = c(0, 1, 0, 0, 1, 1, 0, 0)
)
split_model <- Surv(entry, time, event) ~ 1
survival_at <- function(x, times, ...) {
  fit <- eval.parent(substitute(shape_fit(x, shape = "ifr", ...)))
  predict(fit, times)$kaplan_meier
}

test_that("rows of one unit are joined, from a formula or a survfit", {
  needs_python()
  p_value <- function(...) {
    set.seed(1)
    exponentiality_test(..., n_resamples = 99)$p.value
  }
  whole <- p_value(Surv(c(12, 18, 5, 9), c(1, 1, 1, 0)))
  made <- survival::survfit(split_model, split_rows, id = id)
  expect_equal(p_value(made), whole)
  set.seed(1)
  test <- exponentiality_test(split_model, split_rows, id = id, n_resamples = 99)
  expect_equal(test$p.value, whole)
  facts <- shape_fit(made, shape = "ifr")$strata[[1]]$summary
  expect_equal(c(facts$n, facts$events), c(4, 3))
  expect_warning(shape_fit(split_model, split_rows, "ifr"), "looks like an id.*id = id")
  split_rows$event[3] <- 1
  expect_error(shape_fit(split_model, split_rows, "ifr", id = id), "`id` B is .*recurrent events")
})

test_that("start.time is honoured, as an argument and in a survfit or one of its strata", {
  needs_python()
  model <- Surv(time, status) ~ sex
  made <- survival::survfit(model, lung, start.time = 60) # some die on that day
  theirs <- summary(made, times = c(60, 300))$surv
  expect_equal(survival_at(made, c(60, 300)), theirs)
  expect_equal(survival_at(made[2], c(60, 300)), theirs[3:4])
  expect_equal(survival_at(model, c(60, 300), data = lung, start.time = 60), theirs)
  lives <- qexp(ppoints(300))
  set.seed(1)
  late <- survival::survfit(Surv(lives) ~ 1, start.time = 1)
  expect_gt(exponentiality_test(late, alternative = "ifr", n_resamples = 199)$p.value, 0.2)
  expect_error(shape_fit(lives, shape = "ifr", start.time = -1), "start.time")
})

test_that("a counting-process survfit is read with strata(), in part, or from a pipe", {
  needs_python()
  heart <- survival::heart
  made <- survival::survfit(Surv(start, stop, event) ~ strata(surgery), heart, id = id)
  theirs <- summary(made, times = 100)$surv
  expect_equal(survival_at(made, 100), theirs)
  expect_equal(survival_at(made[2], 100), theirs[2])
  piped <- heart |> survival::survfit(formula = Surv(start, stop, event) ~ surgery, id = id)
  expect_equal(survival_at(piped, 100), theirs)
  dotted <- (function(.) survival::survfit(Surv(start, stop, event) ~ 1, data = .))(heart)
  expect_error(shape_fit(dotted, shape = "dfr"), "made in a pipe")
  rm(heart)
  made$call$data <- quote(vanished)
  expect_error(shape_fit(made, shape = "dfr"), "cannot be read again.*vanished")
})

test_that("a robust variance is not passed over in silence", {
  needs_python()
  rats <- survival::rats
  for (made in list(
    survival::survfit(Surv(time, status) ~ 1, rats, cluster = litter),
    survival::survfit(Surv(time, status) ~ 1, rats, robust = TRUE)
  )) {
    expect_warning(shape_fit(made, shape = "ifr"), "cluster or robust")
  }
})

test_that("a status of 0, 1 and 2 never loses its censored rows", {
  needs_python()
  pbc <- survival::pbc
  expect_error(shape_fit(Surv(pbc$time, pbc$status), shape = "ifr"), "fit_causes")
  expect_error(assess(Surv(pbc$time, pbc$status)), "fit_causes")
  y <- suppressWarnings(Surv(pbc$time, pbc$status))
  made <- suppressWarnings(survival::survfit(Surv(time, status) ~ 1, pbc))
  for (x in list(y, y ~ 1, made)) expect_error(shape_fit(x, shape = "ifr"), "fit_causes")
  expect_error(shape_fit(Surv(c(0, 5), c(2, 3), c(1, 1)), shape = "ifr"), "after exit in row 2")
})

test_that("advice on a censoring flag does not swap failures with censorings", {
  needs_python()
  trial <- data.frame(AVAL = c(6, 10, 15, 22), CNSR = c(0, 1, 0, 2))
  advice <- "use Surv(time, CNSR == 0)."
  expect_error(shape_fit(Surv(AVAL, CNSR) ~ 1, trial, "none"), advice, fixed = TRUE)
  expect_warning(shape_fit(Surv(AVAL, CNSR) ~ 1, trial[1:3, ], "ifr"), "CNSR == 0")
  expect_equal(expect_silent(survival_at(Surv(AVAL, CNSR == 0) ~ 1, 6, data = trial)), 0.75)
})

test_that("a factor of two known words is read, whichever level comes first", {
  needs_python()
  for (words in list(c("dead", "alive"), c("died", "survived"))) {
    expect_equal(survival_at(Surv(1:4, factor(words[c(1, 2, 1, 1)])), 3), 0.375)
  }
  expect_error(shape_fit(Surv(1:2, factor(c("broke", "ok"))), shape = "none"), "status ==")
  expect_error(shape_fit(Surv(1:2, c("dead", "alive")), shape = "none"), "status ==")
})

test_that("no argument is ignored", {
  needs_python()
  fit <- shape_fit(Surv(time, status) ~ sex, lung, "none")
  theirs <- summary(survival::survfit(Surv(time, status) ~ sex, lung), rmean = 730)$table[, "rmean"]
  expect_output(print(fit, rmean = 730), paste0(signif(theirs[2], 4), ".*restricted to 730"))
  expect_output(print(summary(fit, rmean = "common")), "sex=1 is restricted to 965")
  expect_warning(utils::capture.output(print(fit, scale = 365)), "Not used: scale")
  expect_warning(as.data.frame(fit, times = 1), "Not used: times")
  expect_silent(data.frame(fit))
})

test_that("a constant hazard cut short stays on the diagonal", {
  needs_python()
  lives <- qexp(ppoints(2000))
  transform <- total_time_on_test(Surv(pmin(lives, -log(0.7)), lives < -log(0.7)))
  expect_lt(max(abs(transform$total_time_on_test - transform$probability)), 1e-3)
})

test_that("a Python on the PATH is found, and the user's own choice wins over ours", {
  needs_python()
  skip_on_os("windows")
  python <- reticulate::py_config()$python
  clean <- c("RETICULATE_PYTHON=", "VIRTUAL_ENV=", "R_SESSION_INITIALIZED=")
  unset <- "Sys.unsetenv(c('RETICULATE_PYTHON', 'VIRTUAL_ENV'))"
  fit <- "cat(median(shape_fit(1:3, shape = 'none')))"
  on_path <- paste0("PATH=", shQuote(paste0(dirname(python), ":", Sys.getenv("PATH"))))
  expect_equal(in_new_r(c(unset, fit), c(clean, on_path, "SHAPEBRIDGE_ENV=/no/such/env")), "2")
  empty <- tempfile()
  system2(python, c("-m", "venv", "--without-pip", empty), env = "LD_LIBRARY_PATH=")
  chosen <- sprintf("reticulate::use_python('%s', required = TRUE)", python)
  expect_equal(in_new_r(c(unset, chosen, fit), c(clean, paste0("SHAPEBRIDGE_ENV=", empty))), "2")
})
