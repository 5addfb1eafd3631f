# Advice is an answer too: each remedy is followed, and must give the right number.

rows <- data.frame(
  time = c(1, 2, 3, 9), died = c(1, 0, 1, 0), code = c(2, 0, 1, 0), arm = c("a", "a", "a", "a"),
  text = c("dead", "alive", "dead", "alive"), open = factor(c("x", "y", "x", "y")),
  cause = factor(c("wear", "censored", "burn", "censored"))
)
at_five <- function(formula, data = rows, ...) {
  predict(shape_fit(formula, data, shape = "none", ...), 5)$survival
}
of_causes <- function(formula, data = rows) {
  predict(fit_causes(formula, data, shapes = "none"), 5)$survival
}
trial <- transform(rows, CNSR = c(0, 1, 0, 2))
gapped <- data.frame(from = c(0, 3, 3), time = c(1, 4, 9), died = c(1, 1, 0))
periods <- data.frame(id = c(1, 1, 2), from = c(0, 2, 0), time = c(2, 3, 9), died = c(0, 1, 0))
doses <- data.frame(dose = 1:30, time = rep(c(1, 9), 15), died = 1)
ungrouped <- rbind(rows, transform(rows, arm = NA))
causes_only <- transform(rows, cause = factor(c("wear", "burn", "wear", "burn")))

# What goes wrong, the advice, the call that follows it, and the right number.
remedies <- alist(
  list(at_five(Surv(time, text) ~ 1), 'status == "dead"', at_five(Surv(time, text == "dead") ~ 1)),
  list(at_five(Surv(time, open) ~ 1), "status == ", at_five(Surv(time, open == "x") ~ 1)),
  list(at_five(Surv(time, code) ~ 1), "fit_causes", of_causes(Surv(time, factor(code)) ~ 1)),
  list(
    of_causes(Surv(time, code) ~ 1), "factor\\(code\\)", of_causes(Surv(time, factor(code)) ~ 1)
  ),
  list(
    of_causes(Surv(time, factor(CNSR)) ~ 1, trial), "CNSR == 0",
    at_five(Surv(time, CNSR == 0) ~ 1, trial)
  ),
  list(
    of_causes(Surv(time, cause) ~ 1), "relevel",
    of_causes(Surv(time, relevel(cause, "censored")) ~ 1)
  ),
  list(
    of_causes(Surv(time, cause) ~ 1, causes_only), 'c\\("censored", levels',
    of_causes(Surv(time, factor(cause, c("censored", levels(cause)))) ~ 1, causes_only), 1 / 4
  ),
  list(
    at_five(Surv(time, died) ~ arm, ungrouped, na.action = na.pass), "na.action = na.omit",
    at_five(Surv(time, died) ~ arm, ungrouped, na.action = na.omit)
  ),
  list(
    at_five(Surv(from, time, died) ~ 1, gapped), "start.time = 3",
    at_five(Surv(from, time, died) ~ 1, gapped, start.time = 3), 1 / 2
  ),
  list(
    at_five(Surv(from, time, died) ~ 1, periods), "id = id",
    shape_fit(Surv(from, time, died) ~ 1, periods, "none", id = id)$strata[[1]]$summary$n, 2
  ),
  list(
    at_five(Surv(time, died) ~ dose, doses), "cut\\(dose, 3\\)",
    at_five(Surv(time, died) ~ cut(dose, 3), doses), rep(1 / 2, 3)
  )
)

test_that("R's advice is followed", {
  needs_python()
  for (remedy in remedies) {
    said <- character()
    hear <- function(condition) said <<- c(said, conditionMessage(condition))
    tryCatch(suppressWarnings(withCallingHandlers(eval(remedy[[2]]), warning = hear)), error = hear)
    expect_match(said, remedy[[3]], all = FALSE)
    right <- if (length(remedy) > 4) eval(remedy[[5]]) else 3 / 8
    expect_equal(suppressWarnings(eval(remedy[[4]])), right, label = remedy[[3]])
  }
})
