# Each effect with its limits, above the spread of its covariate.

# The bars stand on the foot of the panel, on its logarithmic scale.
bar_tops <- function(spread, range) {
  range[1] * (range[2] / range[1])^(0.13 * spread$units / max(spread$units))
}

in_range <- function(ratios, range) {
  ratios[-1] <- lapply(ratios[-1], function(x) pmin(pmax(x, range[1]), range[2]))
  as.data.frame(ratios)
}

colour_of <- function(picture) if (picture$is_shown) "steelblue" else "grey40"

title_of <- function(picture) paste0(picture$name, "\n", picture$note)

plot_effect <- function(picture, range) {
  ratios <- in_range(picture$ratios, range)
  bars <- picture$spread
  col <- colour_of(picture)
  are_apart <- !is.null(picture$labels)
  graphics::plot(
    if (are_apart) range(bars$left, bars$right) else range(ratios$value), range,
    type = "n", log = "y", yaxs = "i", xaxt = if (are_apart) "n" else "s", las = 1,
    xlab = "", ylab = "hazard ratio", main = title_of(picture), font.main = 1, cex.main = 1
  )
  graphics::rect(bars$left, range[1], bars$right, bar_tops(bars, range), col = "grey82", lty = 0)
  graphics::abline(h = 1)
  if (are_apart) {
    graphics::axis(1, ratios$value, picture$labels, gap.axis = 0, cex.axis = 0.85)
    graphics::segments(ratios$value, ratios$lower, y1 = ratios$upper, col = col, lwd = 2)
    graphics::points(ratios$value, ratios$estimate, col = col, pch = 19)
  } else {
    shade(c(ratios, list(time = ratios$value)), col)
    graphics::lines(ratios$value, ratios$estimate, col = col, lwd = 2)
  }
}

#' @export
plot.shape_regression <- function(x, ...) {
  unused(...)
  panels <- pmin(grDevices::n2mfrow(length(x$pictures)), 3)
  old <- graphics::par(mfrow = panels, mar = c(3, 4, 3, 1))
  on.exit(graphics::par(old))
  lapply(x$pictures, plot_effect, x$range)
  invisible(x)
}

#' @exportS3Method ggplot2::autoplot
autoplot.shape_regression <- function(object, ...) {
  unused(...)
  range <- object$range
  pictures <- object$pictures
  names(pictures) <- vapply(pictures, title_of, "")
  are_apart <- !vapply(pictures, function(one) is.null(one$labels), NA)
  # The panels share one scale. Separate values go far along it, where it is given no numbers.
  far <- 1e12
  pictures[are_apart] <- lapply(pictures[are_apart], function(one) {
    one$ratios$value <- far + 1e3 * one$ratios$value
    one$spread[1:2] <- lapply(one$spread[1:2], function(x) far + 1e3 * x)
    one
  })
  breaks <- function(ends) if (abs(ends[1] - far) < 1e4) numeric() else pretty(ends)
  ratios <- lapply(pictures, function(one) {
    label <- if (is.null(one$labels)) "" else one$labels
    cbind(in_range(one$ratios, range), label, col = colour_of(one))
  })
  bars <- by_stratum(lapply(pictures, function(one) {
    data.frame(one$spread, foot = range[1], top = bar_tops(one$spread, range))
  }))
  layer <- function(geom, which, ...) {
    if (any(which)) geom(data = by_stratum(ratios[which], names(pictures)), ...)
  }
  corners <- mapping(xmin = "left", xmax = "right", ymin = "foot", ymax = "top")
  limits <- mapping(x = "value", y = "estimate", ymin = "lower", ymax = "upper", colour = "col")
  names <- mapping(x = "value", label = "label")
  ggplot2::ggplot() +
    list(
      ggplot2::geom_rect(corners, bars, fill = "grey75"),
      ggplot2::geom_hline(yintercept = 1),
      layer(ggplot2::geom_smooth, !are_apart, limits, stat = "identity"),
      layer(ggplot2::geom_pointrange, are_apart, limits),
      layer(ggplot2::geom_text, are_apart, names, y = log10(range[1]), vjust = -0.5, size = 3),
      ggplot2::facet_wrap("strata", scales = "free_x"),
      ggplot2::scale_x_continuous(breaks = breaks),
      ggplot2::scale_y_log10(),
      ggplot2::scale_colour_identity(),
      ggplot2::labs(x = NULL, y = "hazard ratio")
    )
}
