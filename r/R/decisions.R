#' Decisions from a fitted curve
#'
#' `optimal_replacement()` finds the age at which to replace a working unit, for the least long-run
#' cost per unit of time. `burn_in()` finds the burn-in after which a unit is most likely to last a
#' mission. Both gains are optimistic, as the age is chosen on the curve that also measures it.
#' `forecast()` predicts the failures among working units in a coming period.
#'
#' @inheritParams estimate
#' @param fit A [shape_fit()].
#' @param planned_cost,failure_cost The whole cost of a planned replacement, and of one after a
#'   failure.
#' @param method The kind of limits, `"safe"` or `"model"`. By default the one that suits the fit.
#' @param mission The time that a unit must last after burn-in.
#' @param ages,counts The ages of the working units, and how many there are of each age.
#' @param period How much older each will get.
#' @param in_use,age_col For a result of [fit_regression()]: a data frame of working units, and the
#'   name of its column of their ages now. By default they are the data's censored units.
#' @return A data frame with a row to a stratum, and `advice` in words.
#'
#'   `optimal_replacement()`: `age`, where `Inf` means "do not replace early" and `NA` that
#'   follow-up ends before the best age can be found; `cost_rate`; `relative_saving` over running to
#'   failure, with `saving_lower` and `saving_upper`; and the ages that cost nearly as little, from
#'   `age_lower` to `age_upper`.
#'
#'   `burn_in()`: `age`, `reliability`, `reliability_without`, and the share `lost`.
#'
#'   `forecast()`: `expected`, its prediction interval `lower` and `upper`, and `beyond`, the number
#'   of units that would pass the oldest age seen. If there are any, `expected` needs a `tail`.
#'   From a regression, `chances[[1]]` has each unit's chance of failing.
#' @examplesIf shapebridge_available()
#' set.seed(1)
#' fit <- shape_fit(rweibull(200, 3), shape = "ifr", smooth = TRUE)
#' optimal_replacement(fit, planned_cost = 1, failure_cost = 10)
#' forecast(fit, ages = c(0.2, 0.6), period = 0.1, counts = c(300, 100))
#' @export
optimal_replacement <- function(fit, planned_cost, failure_cost, rng = 0, alpha = NULL,
                                method = NULL) {
  decided(
    fit, "optimal_replacement",
    planned_cost = planned_cost, failure_cost = failure_cost, rng = rng, alpha = alpha,
    method = method
  )
}

#' @rdname optimal_replacement
#' @export
burn_in <- function(fit, mission, alpha = NULL, method = NULL) {
  decided(fit, "burn_in", mission = mission, alpha = alpha, method = method)
}

#' @rdname optimal_replacement
#' @export
forecast <- function(fit, ages, period, counts = NULL, tail = NULL, alpha = NULL, rng = 0,
                     method = NULL, in_use = NULL, age_col = NULL) {
  if (inherits(fit, "shape_recurrent")) {
    do.call(no_extras, Filter(length, list(counts = counts, method = method, in_use = in_use)))
    if (missing(period) == missing(ages)) fail("Give only the `period`, as the log has the ages.")
    span <- if (missing(period)) ages else period
    return(forecast_events(fit, period = span, tail = tail, alpha = alpha))
  }
  if (inherits(fit, "shape_regression")) {
    if (!is.null(c(counts, method))) {
      fail("A regression takes no `counts` or `method`. Give `age_col` and `period` by name.")
    }
    if (!missing(ages)) in_use <- ages
    return(forecast_units(fit, in_use, age_col, period = period, tail = tail, alpha = alpha))
  }
  if (!is.null(c(in_use, age_col))) fail("`in_use` and `age_col` are for a regression.")
  decided(
    fit, "forecast",
    ages = ages, period = period, counts = counts, tail = tail, alpha = alpha, rng = rng,
    method = method
  )
}

# The packages generics and forecast have a function of the same name, which may mask ours.
forecast_method <- function(object, ..., fit = object) forecast(fit, ...)

#' @rawNamespace S3method(generics::forecast, shape_fit, forecast_method)
#' @rawNamespace S3method(generics::forecast, shape_assessment, forecast_method)
#' @rawNamespace S3method(generics::forecast, shape_assessments, forecast_method)
#' @rawNamespace S3method(generics::forecast, shape_causes, forecast_method)
#' @rawNamespace S3method(generics::forecast, shape_regression, forecast_method)
#' @rawNamespace S3method(forecast::forecast, shape_regression, forecast_method)
#' @rawNamespace S3method(generics::forecast, shape_recurrent, forecast_method)
#' @rawNamespace S3method(forecast::forecast, shape_recurrent, forecast_method)
#' @rawNamespace S3method(forecast::forecast, shape_causes, forecast_method)
#' @rawNamespace S3method(forecast::forecast, shape_fit, forecast_method)
#' @rawNamespace S3method(forecast::forecast, shape_assessment, forecast_method)
#' @rawNamespace S3method(forecast::forecast, shape_assessments, forecast_method)
NULL

decided <- function(fit, operation, ...) {
  frame <- stacked(fit, each_stratum(fit, operation, ...))
  structure(frame, class = c("shape_decision", "data.frame"))
}

#' @export
print.shape_decision <- function(x, ...) {
  print(as.data.frame(x)[!names(x) %in% c("advice", "chances")], ...)
  writeLines(strwrap(paste0(x[["strata"]], if ("strata" %in% names(x)) ": ", x[["advice"]])))
  invisible(x)
}
