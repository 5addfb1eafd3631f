#' What does the risk do over time?
#'
#' Says so in a few sentences, which rest on [hazard_trends()], and recommends a curve. It also
#' tests for ageing in both directions, tests each class, and looks for a transition.
#'
#' @inheritParams shape_test
#' @inheritParams shape_fit
#' @param alpha Level of the tests.
#' @param file If given, the assessment is also written there as one HTML page.
#' @param unit The unit of the times, such as `"days"`, for the verdict and the page.
#' @param wording With `"age"` the verdict speaks of age and wear-out, as suits parts.
#' @return A list with `verdict`, a few sentences; `pattern` and `trends`, as from
#'   [hazard_trends()]; `finding`, one word; `summary`, a data frame of
#'   the tests; `not_rejected`, the names of the classes that stand, which does not show that they
#'   hold; `fit`, the recommended [shape_fit()]; and `transition`, if one is significant.
#' @examplesIf shapebridge_available()
#' set.seed(1)
#' assess(rweibull(40, 2), n_resamples = 99)
#' @export
assess <- function(formula, data, weights, subset, na.action, alpha = 0.05, n_resamples = NULL,
                   n_jobs = 1, file = NULL, id, start.time = NULL, unit = NULL,
                   wording = c("time", "age"), grouped = FALSE) {
  call <- match.call()
  rows <- one_sample(formula, call, parent.frame())
  result <- bridge(
    "assess",
    data = rows, alpha = alpha, n_resamples = n_resamples, n_jobs = n_jobs, rng = next_seed(),
    wording = match.arg(wording), file = if (!is.null(file)) path.expand(file)
  )
  strata <- stats::setNames(list(list(data = rows, summary = result$fit)), "")
  structure(
    list(
      verdict = result$verdict,
      finding = result$finding,
      summary = as.data.frame(result$summary),
      not_rejected = as.character(result$not_rejected),
      fit = new_shape_fit(call, c(result$model, alpha = alpha), strata, label = result$label),
      transition = as_transition(result$transition),
      pattern = result$trends$pattern,
      trends = as_trends(result$trends)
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

# An assessment stored by 0.1.0 has no trends.
trends_of <- function(x) {
  if (is.null(x$trends)) hazard_trends(x$fit, alpha = x$fit$model$alpha) else x$trends
}

#' @export
plot.shape_assessment <- function(x, ...) {
  old <- graphics::par(mfrow = c(1, 2))
  on.exit(graphics::par(old))
  plot(trends_of(x))
  plot(x$fit, band = TRUE, ...)
  invisible(x)
}
