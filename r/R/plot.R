#' Plot a fitted curve
#'
#' The fit is a thick line, the unconstrained estimate a thin one, and a horizon a dotted one.
#'
#' @param x A `shape_fit`.
#' @param of,what The function to draw. `of` also takes `"weibull"`, for the fit and its safe limits
#'   on paper where a Weibull law is a straight line.
#' @param until,tail,background For survival: go on past the data to `until`, hatching what the
#'   shape or the `background` still allows, and draw any `tail` of [estimate()] dashed.
#' @param mark.time Whether to mark the censored times.
#' @param conf.int Whether to shade the pointwise interval, for survival or a smooth hazard.
#' @param method The kind of limits to shade, as for [estimate()].
#' @param band Whether to shade the simultaneous band instead, where there is one.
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
                           log = "", ..., of = NULL, until = NULL, tail = NULL,
                           method = NULL, background = NULL, mark.time = FALSE) {
  if (missing(xlab)) xlab <- axis_of(x)
  if (identical(of, "weibull")) {
    return(plot_weibull(x, col, if (missing(legend)) "topleft" else legend, xlab, method, ...))
  }
  named <- one_name(of, if (!missing(what)) what)
  what <- match.arg(named, eval(formals(plot.shape_fit)$what))
  if ("fun" %in% ...names()) fail("Choose the function to draw with `of`, not `fun`.")
  method <- method_to_shade(method, until, band)
  traces <- traces_of(x, what, conf.int, band, unconstrained, method)
  values <- unlist(lapply(traces, function(trace) c(trace$fit[[what]], trace$reference[[what]])))
  room <- if (band || what == "hazard") 1.5 else 1
  top <- if (what == "survival") 1 else room * max(values[is.finite(values)])
  times <- c(until, unlist(lapply(traces, function(trace) trace$fit$time)))
  if (is.null(ylim)) ylim <- c(if (grepl("y", log)) min(values[values > 1e-6 * top]) else 0, top)
  if (is.null(xlim)) xlim <- range(times[!grepl("x", log) | times > 1e-6 * max(times)])
  graphics::plot(xlim, ylim, type = "n", log = log, xlab = xlab, ylab = ylab, ...)
  draw_traces(traces, what, col, lty, lwd)
  draw_censoring(x, traces, what, col, mark.time)
  draw_beyond(x, what, until, tail, method, background, col)
  graphics::mtext(shading_note(x, traces, what, band, method), 3, adj = 0, cex = 0.8)
  draw_legend(x, legend, col = col, lty = lty, lwd = lwd)
}

# Past the data the limits are safe ones, so the shading that leads up to them is too.
method_to_shade <- function(method, until, band) {
  if (is.null(method) && !is.null(until) && !band) "safe" else method
}

draw_legend <- function(x, place, ...) {
  names <- if (has_strata(x)) names(x$strata) else x$label
  if (!is.null(place)) graphics::legend(place, legend = names, bty = "n", ...)
  invisible(x)
}

axis_of <- function(fit) {
  unit <- checked_fit(fit)$strata[[1]]$data$unit
  if (is.null(unit)) "time" else paste0("time (", unit, ")")
}

# For each stratum, where on its curve some are censored.
censored_points <- function(fit, traces, what = "survival") {
  Map(function(stratum, trace) {
    rows <- stratum$data
    lost <- if (is.null(rows$upper)) rows$time[rows$status == 0] else rows$lower[rows$upper == Inf]
    time <- unique(lost[lost >= stratum$summary$origin])
    on_curve <- stats::approx(trace$fit$time, trace$fit[[what]], time, ties = min)
    stats::setNames(data.frame(time, on_curve$y), c("time", what))
  }, fit$strata, traces)
}

draw_censoring <- function(x, traces, what, col, mark.time) {
  if (!is.logical(mark.time)) caution("Not used: `mark.time` must be TRUE or FALSE.")
  if (isTRUE(mark.time)) {
    marks <- censored_points(x, traces, what)
    Map(graphics::points, marks, col = rep_len(col, length(marks)), pch = 3, cex = 0.6)
  }
}

draw_beyond <- function(x, what, until, tail, method, background, col) {
  if (is.null(c(until, tail, background))) {
    return()
  }
  found <- each_stratum(
    x, "beyond",
    quantity = what, until = until, tail = tail, method = method, background = background
  )
  Map(function(later, col) {
    heights <- c(later$lower, rev(later$upper))
    graphics::polygon(c(later$time, rev(later$time)), heights, 12, col = col, lwd = 0.4)
    if (!is.null(tail)) graphics::lines(later$time, later$estimate, col = col, lty = 2, lwd = 2)
  }, found, col)
  scenario <- if (!is.null(tail)) paste0(" Dashed: a ", tail, " tail, which is a scenario.")
  graphics::mtext(paste0("Hatched: past the data.", scenario), 3, line = 1, adj = 1, cex = 0.8)
}

plot_weibull <- function(x, col, legend, xlab, method, ...) {
  height <- function(failed) log(-log1p(-pmin(pmax(failed, 1e-15), 1 - 1e-15)))
  found <- each_stratum(x, "weibull", method = method)
  seen <- range(unlist(lapply(found, function(one) one$points$failed)))
  times <- range(unlist(lapply(found, function(one) one$lines$time)))
  graphics::plot(
    times, height(seen) + c(-1, 0.5),
    type = "n", log = "x", yaxt = "n", xlab = xlab, ylab = "percent failed", ...
  )
  ticks <- c(0.001, 0.01, 0.1, 1, 3, 10, 25, 50, 75, 90, 99)
  graphics::axis(2, height(ticks / 100), ticks, las = 1)
  Map(function(one, col) {
    lines <- c(one$lines["time"], lapply(one$lines[-1], height))
    shade(lines, col)
    graphics::lines(lines$time, lines$fit, col = col, lwd = 2)
    graphics::lines(lines$time, lines$weibull, col = col, lty = 2)
    graphics::points(one$points$time, height(one$points$failed), col = col, pch = 20, cex = 0.7)
  }, found, col)
  graphics::mtext("Dashed: the fitted Weibull law", 3, adj = 1, cex = 0.8)
  draw_legend(x, legend, col = col, lwd = 2)
}

#' @rdname plot.shape_fit
#' @importFrom graphics lines
#' @export
lines.shape_fit <- function(x, what = "survival", conf.int = FALSE, band = FALSE,
                            unconstrained = FALSE, col = seq_along(x$strata), lty = 1, lwd = 2,
                            ..., of = NULL, method = NULL, mark.time = FALSE) {
  named <- one_name(of, if (!missing(what)) what)
  what <- match.arg(named, eval(formals(plot.shape_fit)$what))
  traces <- traces_of(x, what, conf.int, band, unconstrained, method)
  draw_traces(traces, what, col, lty, lwd, ...)
  draw_censoring(x, traces, what, col, mark.time)
  invisible(x)
}

shading_note <- function(x, traces, what, band, method) {
  if (is.null(traces[[1]]$limits$lower)) {
    return("")
  }
  kind <- if (what == "hazard") c(method, "model")[1] else limits_kind(x, method)
  paste0("Shaded: ", 100 * (1 - x$model$alpha), "% ", if (band) "band" else paste(kind, "limits"))
}

# A regression's curve brings its own reference, as Kaplan-Meier's is of other units.
breslow_in <- function(fit, is_wanted) {
  if (is_wanted && length(fit$breslow)) list(time = fit$time, survival = fit$breslow)
}

traces_of <- function(x, what, conf.int, band, unconstrained, method = NULL) {
  if (band && !what %in% c("survival", "mean_residual_life", "hazard")) {
    fail("`band` is for survival, mean residual life and the hazard only.")
  }
  of_all_causes <- !length(c(x$model$only, x$model$without))
  unconstrained <- all(unconstrained, of_all_causes)
  stepwise <- what %in% c("survival", "cumulative_hazard", "mean_residual_life")
  stepwise <- all(stepwise, is.null(x$model$regression))
  Map(function(stratum, fit) {
    trace <- list(fit = fit, marks = stratum$summary$marks, limits = if (conf.int) fit)
    trace$reference <- breslow_in(fit, unconstrained)
    if (all(unconstrained, stepwise)) {
      trace$reference <- suppressWarnings(bridge(
        "predict",
        data = stratum$data, model = list(shape = "none", unbroken = x$model$unbroken),
        type = what, times = fit$time
      ))
    }
    if (unconstrained && what == "survival" && !is.null(fit$turnbull)) {
      trace$boxes <- bridge("undetermined", data = stratum$data, model = model_for(x, stratum))
    }
    if (band) {
      trace$limits <- bridge(
        "confidence_band",
        data = stratum$data, model = model_for(x, stratum), of = what, times = fit$time,
        rng = next_seed()
      )$frame
    }
    trace
  }, x$strata, each_stratum(x, "predict", type = what, to_draw = 1, method = method))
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
    box <- trace$boxes
    if (length(box$left)) {
      graphics::rect(box$left, box$bottom, box$right, box$top, border = col, lty = 3)
    }
    graphics::abline(v = trace$marks, col = col, lty = 3)
  }, traces, rep_len(col, count), rep_len(lty, count), rep_len(lwd, count))
}
