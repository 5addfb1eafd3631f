#' Find where ageing turns
#'
#' `transition_point()` estimates the age at which mean residual life crosses the mean, and tests
#' that it does. `total_time_on_test()` gives the transform on which it rests: above the diagonal
#' is wear-out, and below it improvement.
#'
#' @inheritParams shape_test
#' @param direction `"nwue-nbue"`: used is at first better than new, and later worse.
#' @param alpha Level of the test, and 1 less the confidence of the intervals.
#' @param interval `"inversion"`, or the paper's `"wald"`, which covers less often than it claims.
#' @param x A result of either function.
#' @param ... Passed to [graphics::plot()].
#' @return `transition_point()` gives a list with `time`, `probability`, `time_interval`,
#'   `probability_interval`, `interior`, `significant`, `p_value` and `conclusion`. The first four
#'   describe a transition only if `significant` is `TRUE`. `total_time_on_test()` gives a data
#'   frame with `time`, `probability` and `total_time_on_test`. Both can be plotted.
#' @examplesIf shapebridge_available()
#' set.seed(1)
#' lives <- c(rexp(30, 20), rweibull(70, 5))
#' transition_point(lives, n_resamples = 199)
#' plot(total_time_on_test(lives))
#' @export
transition_point <- function(formula, data, direction = c("nwue-nbue", "nbue-nwue"), alpha = 0.05,
                             interval = c("inversion", "wald"), weights, subset, na.action,
                             n_resamples = NULL, n_jobs = 1, id, start.time = NULL) {
  rows <- one_sample(formula, match.call(), parent.frame())
  found <- bridge(
    "transition_point",
    data = rows, direction = match.arg(direction), alpha = alpha, interval = match.arg(interval),
    n_resamples = n_resamples, n_jobs = n_jobs, rng = next_seed()
  )
  as_transition(c(found, reading = attr(rows, "reading")))
}

as_transition <- function(result) {
  if (!is.null(result)) structure(result, class = "transition_point")
}

#' @export
print.transition_point <- function(x, ...) {
  unused(...)
  cat(x$text, "\n", sep = "")
  print_reading(x$reading)
  invisible(x)
}

#' @rdname transition_point
#' @param xlab,ylab Axis labels.
#' @export
plot.transition_point <- function(x, xlab = "share failed, p", ylab = expression(psi(p)), ...) {
  graphics::plot(x$psi$probability, x$psi$psi, type = "l", xlab = xlab, ylab = ylab, ...)
  graphics::abline(h = 0, lty = 2, col = "grey50")
  graphics::points(x$probability, x$psi$psi[match(x$probability, x$psi$probability)], pch = 19)
  if (x$significant) graphics::abline(v = x$probability_interval, lty = 3)
  invisible(x)
}

#' @rdname transition_point
#' @export
total_time_on_test <- function(formula, data, weights, subset, na.action, id,
                               start.time = NULL) {
  rows <- one_sample(formula, match.call(), parent.frame())
  frame <- as.data.frame(bridge("total_time_on_test", data = rows))
  structure(frame, class = c("total_time_on_test", "data.frame"), reading = attr(rows, "reading"))
}

#' @rdname transition_point
#' @export
plot.total_time_on_test <- function(x, xlab = "share failed", ylab = "scaled total time on test",
                                    ...) {
  graphics::plot(x$probability, x$total_time_on_test, type = "l", xlab = xlab, ylab = ylab, ...)
  if (max(x$probability) < 1) graphics::mtext("up to the end of follow-up", 3, adj = 1, cex = 0.8)
  graphics::abline(0, 1, lty = 2, col = "grey50")
  invisible(x)
}
