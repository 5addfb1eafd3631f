#' Which kind of ageing do the data show?
#'
#' Tests for ageing in both directions, adjusting for the number of tests; tests each class; looks
#' for a transition; and recommends a curve.
#'
#' @inheritParams shape_test
#' @param alpha Level of the tests.
#' @param file If given, the assessment is also written there as one HTML page.
#' @return A list with `verdict`, a few sentences; `finding`, one word; `summary`, a data frame of
#'   the tests; `not_rejected`, the names of the classes that stand, which does not show that they
#'   hold; `fit`, the recommended [shape_fit()]; and `transition`, if one is significant.
#' @examplesIf shapebridge_available()
#' set.seed(1)
#' assess(rweibull(40, 2), n_resamples = 99)
#' @export
assess <- function(formula, data, weights, subset, na.action, alpha = 0.05, n_resamples = NULL,
                   n_jobs = 1, file = NULL, id, start.time = NULL) {
  call <- match.call()
  rows <- one_sample(formula, call, parent.frame())
  result <- bridge(
    "assess",
    data = rows, alpha = alpha, n_resamples = n_resamples, n_jobs = n_jobs, rng = next_seed(),
    file = if (!is.null(file)) path.expand(file)
  )
  strata <- stats::setNames(list(list(data = rows, summary = result$fit)), "")
  structure(
    list(
      verdict = result$verdict,
      finding = result$finding,
      summary = as.data.frame(result$summary),
      not_rejected = as.character(result$not_rejected),
      fit = new_shape_fit(call, list(shape = result$shape, alpha = alpha), strata),
      transition = as_transition(result$transition)
    ),
    class = "shape_assessment"
  )
}

#' @export
print.shape_assessment <- function(x, ...) {
  writeLines(c(strwrap(x$verdict), ""))
  do.call(print, utils::modifyList(list(x$summary, digits = 3, row.names = FALSE), list(...)))
  invisible(x)
}

#' @export
plot.shape_assessment <- function(x, ...) {
  old <- graphics::par(mfrow = c(1, 2))
  on.exit(graphics::par(old))
  plot(total_time_on_test(x$fit))
  plot(x$fit, band = TRUE, ...)
  invisible(x)
}

#' The best age at which to replace a working unit
#'
#' Minimises the long-run cost per unit of time. The saving is optimistic, as the age is chosen on
#' the curve that also prices it.
#'
#' @param fit A [shape_fit()].
#' @param planned_cost,failure_cost The whole cost of a planned replacement, and of one after a
#'   failure.
#' @return A data frame with a row to a stratum: `age`, where `Inf` means "do not replace early"
#'   and `NA` that follow-up ends before the best age can be found;
#'   `cost_rate`; `relative_saving` over running to failure; and `advice` in words.
#' @examplesIf shapebridge_available()
#' set.seed(1)
#' fit <- shape_fit(rweibull(200, 3), shape = "ifr")
#' optimal_replacement(fit, planned_cost = 1, failure_cost = 10)
#' @export
optimal_replacement <- function(fit, planned_cost, failure_cost) {
  stacked(fit, each_stratum(
    fit, "optimal_replacement",
    planned_cost = planned_cost, failure_cost = failure_cost
  ))
}
