# A user's program, as written against 0.1.0. It must never need an edit.

curve <- function(fit) {
  list(
    predict(fit, c(180, 365))[c("time", "survival", "lower", "upper", "kaplan_meier")],
    predict(fit, 180, "restricted_mean")$restricted_mean,
    quantile(fit, c(0.25, 0.5)),
    median(fit),
    confidence_band(fit, "survival", 180, 0.1)[c("lower", "upper")],
    summary(fit, 365)$table$survival,
    lapply(fit$strata, function(stratum) stratum$summary[c("n", "events", "median", "mean")])
  )
}

numbers <- function() {
  lung <- survival::lung
  model <- Surv(time, status) ~ 1
  set.seed(1)
  rising <- shape_fit(Surv(time, status) ~ sex, lung, "ifr")
  list(
    curve(rising),
    curve(shape_fit(model, lung, "ifra", subset = age > 50, horizon = 500, alpha = 0.1)),
    curve(shape_fit(survival::survfit(model, lung), shape = "ior", bandwidth = "auto")),
    predict(rising, times = 200, type = "hazard"),
    optimal_replacement(shape_fit(qweibull(ppoints(50), 3), shape = "ifr"), 1, 10)[1:3],
    shape_test(model, lung, "ior", "kt", n_resamples = 19)$statistic,
    exponentiality_test(model, lung, "nbue", n_resamples = 19)$statistic,
    transition_point(model, lung, "nbue-nwue", n_resamples = 19)[c("time", "time_interval")],
    unlist(total_time_on_test(qweibull(ppoints(50), 3))[20, ]),
    assess(qweibull(ppoints(60), 3), n_resamples = 19)$finding
  )
}

objects <- function() {
  set.seed(1)
  lung <- survival::lung[1:80, ]
  lives <- 300 * c(qexp(ppoints(20), 20), qweibull(ppoints(40), 5, 1.5))
  list(
    fit = shape_fit(Surv(time, status) ~ sex, lung, "ifra", weights = age %% 3 + 1, horizon = 400),
    assessment = assess(lives, n_resamples = 99)
  )
}

answers <- function(stored) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  result <- stored$assessment
  for (object in list(stored$fit, result, result$transition)) plot(object)
  list(
    curve(stored$fit),
    curve(result$fit),
    result[c("verdict", "finding", "not_rejected")],
    result$summary$p_value,
    any(grepl("sex=2", utils::capture.output(print(stored$fit)))),
    any(grepl("ageing turns", utils::capture.output(print(result))))
  )
}
