# Plots of several causes, with a row or a panel to each group.

hazards_top <- function(x) 1.4 * max(x$hazards$hazard[x$hazards$time > max(x$hazards$time) / 50])

cause_colours <- function(x) grDevices::hcl.colors(nrow(x$summary), "Dark 3")

#' @export
plot.shape_causes <- function(x, ..., xlab = x$axis, ylab = c("hazard", "share failed, stacked"),
                              by_group = missing(ylab)) {
  if (by_group && !is.null(x$by_group)) {
    return(plot_by_group(x, xlab, ...))
  }
  groups <- levels(x$stacked$strata)
  old <- graphics::par(mfrow = c(min(length(groups), 3), 2))
  on.exit(graphics::par(old))
  names <- x$summary$cause
  colours <- cause_colours(x)
  ylab <- rep_len(ylab, 2)
  panel <- function(top, ylab, group) {
    graphics::plot(range(x$stacked$time), c(0, top), type = "n", xlab = xlab, ylab = ylab, ...)
    graphics::mtext(group, 3, adj = 0, cex = 0.8)
  }
  for (group in groups) {
    of_causes <- function(frame) {
      own <- frame[frame$strata == group, ]
      split(own, own$cause)[names]
    }
    panel(hazards_top(x), ylab[1], group)
    Map(draw_hazard, of_causes(x$hazards), colours)
    graphics::legend("top", legend = names, col = colours, lwd = 2, bty = "n")
    panel(1, ylab[2], group)
    draw_stack(of_causes(x$stacked), colours)
  }
  invisible(x)
}

plot_by_group <- function(x, xlab, ...) {
  old <- graphics::par(mfrow = rev(pmin(grDevices::n2mfrow(nrow(x$summary)), 3)))
  on.exit(graphics::par(old))
  frame <- x$by_group
  groups <- unique(frame$strata)
  for (cause in x$summary$cause) {
    graphics::plot(
      range(frame$time), range(0, frame$incidence),
      type = "n", xlab = xlab, ylab = "share failed", ...
    )
    graphics::mtext(cause, 3, adj = 0)
    for (i in seq_along(groups)) {
      own <- frame[frame$cause == cause & frame$strata == groups[i], ]
      graphics::lines(own$time, own$incidence, type = "s", col = i, lwd = 2)
    }
  }
  graphics::legend("topleft", legend = groups, col = seq_along(groups), lwd = 2, bty = "n")
  invisible(x)
}

draw_hazard <- function(one, col) {
  if (!anyNA(one$lower)) shade(one, col)
  graphics::lines(one$time, one$hazard, col = col, lwd = 2)
}

draw_stack <- function(causes, colours) {
  time <- causes[[1]]$time
  tops <- Reduce(`+`, lapply(causes, `[[`, "incidence"), accumulate = TRUE)
  for (i in rev(seq_along(causes))) {
    graphics::polygon(c(time, rev(range(time))), c(tops[[i]], 0, 0), col = colours[i], border = NA)
  }
}

#' @export
lines.shape_causes <- function(x, col = cause_colours(x), lty = seq_along(x$overall$strata),
                               lwd = 2, ...) {
  cause <- match(x$stacked$cause, x$summary$cause)
  group <- as.integer(x$stacked$strata)
  for (rows in split(seq_along(cause), list(cause, group))) {
    graphics::lines(
      x$stacked$time[rows], x$stacked$incidence[rows],
      col = rep_len(col, max(cause))[cause[rows[1]]],
      lty = rep_len(lty, max(group))[group[rows[1]]], lwd = lwd, ...
    )
  }
  invisible(x)
}

#' @rdname autoplots
#' @exportS3Method ggplot2::autoplot
autoplot.shape_causes <- function(object, of = c("incidence", "hazard"), ...) {
  unused(...)
  shared <- list(
    ggplot2::labs(x = object$axis, colour = NULL, fill = NULL),
    if (has_strata(object)) ggplot2::facet_wrap("strata")
  )
  if (match.arg(of) == "incidence") {
    stacked <- ggplot2::position_stack(reverse = TRUE)
    areas <- ggplot2::geom_area(stat = "identity", position = stacked)
    stack <- ggplot2::ggplot(object$stacked, mapping(x = "time", y = "incidence", fill = "cause"))
    return(stack + areas + shared + ggplot2::labs(y = "share failed, stacked"))
  }
  limits <- mapping(ymin = "lower", ymax = "upper", fill = "cause")
  ggplot2::ggplot(object$hazards, mapping(x = "time", y = "hazard")) +
    ggplot2::geom_ribbon(limits, stats::na.omit(object$hazards), alpha = 0.18) +
    ggplot2::geom_line(mapping(colour = "cause"), linewidth = 1) +
    ggplot2::coord_cartesian(ylim = c(0, hazards_top(object))) +
    shared
}
