#' Plot a fitted curve
#'
#' The fit is a thick line, the unconstrained estimate a thin one, and a horizon a dotted one.
#'
#' @param x A `shape_fit`.
#' @param what The function to draw.
#' @param conf.int Whether to shade the pointwise interval, for survival or a smooth hazard.
#' @param band Whether to shade the simultaneous band instead, for survival or mean residual life.
#' @param unconstrained Whether to draw the unconstrained estimate, where there is one.
#' @param col,lty,lwd Colour, type and width of each stratum's line.
#' @param legend Where to put the legend, or `NULL` for none.
#' @param xlab,ylab,xlim,ylim,log,... Passed to [graphics::plot()], or by `lines()` to
#'   [graphics::lines()].
#' @return `x`, invisibly.
#' @examplesIf shapebridge_available()
#' plot(shape_fit(Surv(time, status) ~ sex, survival::lung, shape = "ifr"))
#'
#' plot(survival::survfit(Surv(time, status) ~ 1, survival::stanford2))
#' lines(shape_fit(Surv(time, status) ~ 1, survival::stanford2, shape = "dfr"), col = "red")
#' @export
plot.shape_fit <- function(x,
                           what = c(
                             "survival", "cumulative_hazard", "hazard", "density", "odds_rate",
                             "mean_residual_life"
                           ),
                           conf.int = TRUE, band = FALSE, unconstrained = TRUE,
                           col = seq_along(x$strata), lty = 1, lwd = 2, legend = "topright",
                           xlab = "time", ylab = gsub("_", " ", what), xlim = NULL, ylim = NULL,
                           log = "", ...) {
  what <- match.arg(what)
  if ("fun" %in% ...names()) fail("Choose the function to draw with `what`, not `fun`.")
  traces <- traces_of(x, what, conf.int, band, unconstrained)
  values <- unlist(lapply(traces, function(trace) c(trace$fit[[what]], trace$reference[[what]])))
  room <- if (band || what == "hazard") 1.5 else 1
  top <- if (what == "survival") 1 else room * max(values[is.finite(values)])
  times <- unlist(lapply(traces, function(trace) trace$fit$time))
  if (is.null(ylim)) ylim <- c(if (grepl("y", log)) min(values[values > 1e-6 * top]) else 0, top)
  if (is.null(xlim)) xlim <- range(times[!grepl("x", log) | times > 1e-6 * max(times)])
  graphics::plot(xlim, ylim, type = "n", log = log, xlab = xlab, ylab = ylab, ...)
  draw_traces(traces, what, col, lty, lwd)
  if (!is.null(legend)) {
    names <- if (has_strata(x)) names(x$strata) else x$label
    graphics::legend(legend, legend = names, col = col, lty = lty, lwd = lwd, bty = "n")
  }
  invisible(x)
}

#' @rdname plot.shape_fit
#' @importFrom graphics lines
#' @export
lines.shape_fit <- function(x, what = "survival", conf.int = FALSE, band = FALSE,
                            unconstrained = FALSE, col = seq_along(x$strata), lty = 1, lwd = 2,
                            ...) {
  what <- match.arg(what, eval(formals(plot.shape_fit)$what))
  draw_traces(traces_of(x, what, conf.int, band, unconstrained), what, col, lty, lwd, ...)
  invisible(x)
}

traces_of <- function(x, what, conf.int, band, unconstrained) {
  if (band && !what %in% c("survival", "mean_residual_life")) {
    fail("`band` is for survival and mean residual life only.")
  }
  stepwise <- what %in% c("survival", "cumulative_hazard", "mean_residual_life")
  Map(function(stratum, fit) {
    trace <- list(fit = fit, marks = stratum$summary$marks, limits = if (conf.int) fit)
    if (unconstrained && stepwise) {
      trace$reference <- suppressWarnings(bridge(
        "predict",
        data = stratum$data, model = list(shape = "none"), type = what, times = fit$time
      ))
    }
    if (band) {
      trace$limits <- bridge(
        "band",
        data = stratum$data, model = x$model, of = what, times = fit$time, rng = next_seed()
      )
    }
    trace
  }, x$strata, each_stratum(x, "predict", type = what, to_draw = 1))
}

shade <- function(limits, col) {
  edges <- graphics::grconvertY(0:1, "npc")
  heights <- pmax(pmin(c(limits$lower, rev(limits$upper)), edges[2]), edges[1])
  fill <- grDevices::adjustcolor(col, 0.15)
  graphics::polygon(c(limits$time, rev(limits$time)), heights, col = fill, border = NA)
}

draw_traces <- function(traces, what, col, lty, lwd, ...) {
  count <- length(traces)
  Map(function(trace, col, lty, lwd) {
    time <- trace$fit$time
    if (!is.null(trace$limits$lower)) shade(trace$limits, col)
    if (!is.null(trace$reference)) {
      graphics::lines(time, trace$reference[[what]], col = col, lwd = 0.7)
    }
    graphics::lines(time, trace$fit[[what]], col = col, lty = lty, lwd = lwd, ...)
    graphics::abline(v = trace$marks, col = col, lty = 3)
  }, traces, rep_len(col, count), rep_len(lty, count), rep_len(lwd, count))
}
