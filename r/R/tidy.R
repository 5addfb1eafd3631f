#' Tidy results, as broom does
#'
#' Methods for `broom::tidy()` and `broom::glance()`, with the column names that broom uses for
#' `survfit` objects and for tests. broom itself is only needed to call them.
#'
#' For a fit, `tidy()` gives the curve with the pointwise limits of [predict.shape_fit()], and
#' `glance()` gives a row to each stratum, with the safe limits of [estimate()] for the median.
#' Inspection data have no numbers at risk, so those columns are left out. For trends, `tidy()`
#' gives the stretches, and for an assessment the tests.
#'
#' @param x A result of [shape_fit()], [estimate()], [hazard_trends()] or [assess()]; for
#'   `glance()`, also of a decision such as [forecast()].
#' @param rmean The time to which means are restricted: by default one that every stratum reaches,
#'   or with `"individual"` each one's last. It is given as `rmean.time`.
#' @param method The kind of limits, as for [estimate()].
#' @param ... Not used.
#' @return A data frame.
#' @examplesIf shapebridge_available() && requireNamespace("broom", quietly = TRUE)
#' fit <- shape_fit(Surv(time, status) ~ sex, survival::lung, shape = "ifr")
#' head(broom::tidy(fit))
#' broom::glance(fit)
#' @name tidiers
NULL

broom_names <- c(
  survival = "estimate", lower = "conf.low", upper = "conf.high", standard_error = "std.error",
  at_risk = "n.risk", observed = "n.event", censored = "n.censor", p_value = "p.value",
  adjusted_p_value = "adj.p.value"
)

as_tidy <- function(frame) {
  known <- names(frame) %in% names(broom_names)
  names(frame)[known] <- broom_names[names(frame)[known]]
  data.frame(as.list(frame))
}

#' @rdname tidiers
#' @exportS3Method generics::tidy
tidy.shape_fit <- function(x, ..., method = NULL) {
  unused(...)
  frame <- as_tidy(stacked(x, each_stratum(x, "tidy", method = method)))
  structure(frame, method = limits_kind(x, method))
}

#' @rdname tidiers
#' @exportS3Method generics::glance
glance.shape_fit <- function(x, ..., rmean = "common", method = NULL) {
  unused(...)
  if (!is.numeric(rmean)) {
    rmean <- if (is_shared(match.arg(rmean, c("shared", "common", "individual")))) common_end(x)
  }
  stacked(x, each_stratum(x, "glance", horizon = rmean, method = method))
}

#' @rdname tidiers
#' @exportS3Method generics::tidy
tidy.shape_estimate <- function(x, ...) {
  unused(...)
  as_tidy(x)
}

#' @rdname tidiers
#' @exportS3Method generics::glance
glance.shape_decision <- function(x, ...) {
  unused(...)
  data.frame(unclass(x))
}

#' @rdname tidiers
#' @exportS3Method generics::tidy
tidy.hazard_trends <- function(x, ...) {
  unused(...)
  x$stretches
}

#' @rdname tidiers
#' @exportS3Method generics::glance
glance.hazard_trends <- function(x, ...) {
  unused(...)
  turn <- c(x$turn_interval, NA_real_, NA_real_)
  data.frame(pattern = x$pattern, p.value = x$p_value, turn.low = turn[1], turn.high = turn[2])
}

#' @rdname tidiers
#' @exportS3Method generics::tidy
tidy.shape_assessment <- function(x, ...) {
  unused(...)
  as_tidy(x$summary)
}

#' @rdname tidiers
#' @exportS3Method generics::glance
glance.shape_assessment <- function(x, ...) {
  data.frame(glance.hazard_trends(trends_of(x)), glance.shape_fit(x$fit, ...), verdict = x$verdict)
}

#' @rdname tidiers
#' @exportS3Method generics::tidy
tidy.shape_assessments <- function(x, ...) by_stratum(lapply(x, tidy.shape_assessment, ...))

#' @rdname tidiers
#' @exportS3Method generics::glance
glance.shape_assessments <- function(x, ..., rmean = "common") {
  if (is_shared(rmean)) rmean <- common_end(checked_fit(x))
  by_stratum(lapply(x, glance.shape_assessment, ..., rmean = rmean))
}
