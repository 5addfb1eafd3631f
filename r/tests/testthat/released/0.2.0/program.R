# A user's program, as written against 0.2.0. It must never need an edit.
# Model limits and the ends of simulated intervals are asked for, but their values are not kept.

limits <- function(frame) as.list(frame[c("estimate", "lower", "upper")])

curve <- function(fit, at) {
  list(
    predict(fit, at, of = "survival", conf.int = TRUE)[c("survival", "lower", "upper")],
    quantile(fit, 0.25, conf.int = TRUE),
    limits(estimate(fit, "restricted_mean", at)),
    limits(estimate(fit, "conditional_survival", at / 2, age = at / 2, side = "lower")),
    as.list(confidence_band(fit, "survival", at)[c("lower", "upper")]),
    summary(fit, at)$groups$survival,
    broom::glance(fit)[c("nobs", "events", "rmean", "rmean.time", "median", "conf.low")],
    utils::head(broom::tidy(fit)[c("time", "estimate", "conf.low")], 3)
  )
}

cracks <- function() {
  data.frame(
    lower = c(NA, 2, 4, 6, 1, 3, 6), upper = c(2, 4, 6, NA, 5, NA, 9), n = c(3, 8, 12, 30, 4, 6, 9)
  )
}

numbers <- function() {
  model <- Surv(rfstime, status) ~ 1
  gbsg <- survival::gbsg
  arms <- shape_fit(Surv(rfstime, status) ~ hormon, gbsg, "hump")
  found <- shape_fit(Surv(lower, upper, type = "interval2") ~ 1, cracks(), "ifr", weights = n)
  worn <- shape_fit(qweibull(ppoints(80), 3), shape = "ifr", smooth = TRUE)
  both <- assess(Surv(rfstime, status) ~ hormon, gbsg, n_resamples = 39, unit = "days", rng = 1)
  page <- tempfile(fileext = ".html")
  assess(worn, file = page, at = 1, costs = c(1, 10), mission = 0.5, wording = "age", rng = 2)
  list(
    curve(arms, 730),
    curve(found, 4),
    curve(shape_fit(model, gbsg, "none", id = pid, start.time = 100), 730),
    predict(shape_fit(c(1, 2, 2, 3, 3, 3), shape = "none", grouped = 1), 2)$survival,
    estimate(arms, "mean", tail = "constant", method = "model")$estimate,
    limits(difference(arms, at = 1000)),
    as.list(confidence_band(arms, "hazard", 500)[c("lower", "upper")]),
    hazard_trends(model, gbsg)$pattern,
    parametric_test(model, gbsg, "lognormal", n_resamples = 19)$statistic,
    as.list(forecast(arms, c(0, 300), 365, c(10, 20))[c("expected", "beyond")]),
    as.list(burn_in(shape_fit(qweibull(ppoints(80), 0.5), shape = "dfr"), 1)[c("age", "lost")]),
    optimal_replacement(worn, 1, 10, rng = 3)$cost_rate,
    names(both),
    summary(both)$failures,
    file.exists(page)
  )
}

objects <- function() {
  lung <- survival::lung[1:120, ]
  model <- Surv(time, status) ~ sex
  worn <- shape_fit(qweibull(ppoints(60), 3), shape = "ifr", smooth = TRUE)
  lives <- 300 * c(qexp(ppoints(20), 20), qweibull(ppoints(40), 5, 1.5))
  list(
    fit = shape_fit(model, lung, "ifr", smooth = TRUE),
    inspected = shape_fit(Surv(lower, upper, type = "interval2") ~ 1, cracks(), "hump", n),
    grouped = shape_fit(Surv(ceiling(time / 90), status) ~ 1, lung, "dfr", grouped = TRUE),
    assessment = assess(lives, n_resamples = 99, unit = "hours", rng = 1),
    assessments = assess(model, lung, n_resamples = 39, rng = 1),
    trends = hazard_trends(lives),
    estimate = estimate(worn, "quantile", 0.1),
    summary = summary(worn),
    forecast = forecast(worn, 0.5, 0.2, 100),
    replacement = optimal_replacement(worn, 1, 10)
  )
}

answers <- function(stored) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  for (object in stored[c("fit", "inspected", "assessment", "assessments", "trends")]) {
    plot(object)
    print(ggplot2::autoplot(object))
  }
  list(
    curve(stored$fit, 365),
    curve(stored$inspected, 4),
    curve(stored$grouped, 3),
    curve(stored$assessment$fit, 200),
    limits(difference(stored$assessments, at = 365)),
    broom::glance(stored$assessments)[c("pattern", "verdict")],
    broom::tidy(stored$trends),
    broom::tidy(stored$estimate),
    broom::glance(stored$forecast),
    stored$replacement$saving_lower,
    vapply(stored, function(object) length(utils::capture.output(print(object))) > 1, NA)
  )
}
