# Plots that the library has laid out as data: see its drawing/panels.py.

trace_colour <- function(trace) {
  palette <- grDevices::palette.colors(10, "Tableau 10")
  if (trace$colour < 0) "grey45" else palette[[trace$colour %% 10 + 1]]
}

trace_style <- function(trace) {
  kind <- trace$kind
  list(
    col = grDevices::adjustcolor(trace_colour(trace), if (kind == "band") 0.2 else 1),
    lty = switch(kind, dots = 0, open = 0, dashed = 2, 1),
    lwd = switch(kind, line = 2, bar = 4, band = 8, 1),
    pch = switch(kind, dots = 20, open = 2, NA_real_)
  )
}

plot_panel <- function(panel) {
  graphics::plot(
    NA,
    xlim = panel$x$ends, ylim = panel$y$ends, xlab = panel$x$title, ylab = panel$y$title,
    xaxt = "n", yaxt = "n", xaxs = "i", yaxs = "i"
  )
  for (side in which(lengths(list(panel$x$texts, panel$y$texts)) > 0)) {
    graphics::axis(side, panel[[side]]$ticks, panel[[side]]$texts, cex.axis = 0.85)
  }
  styles <- lapply(panel$traces, trace_style)
  Map(function(trace, style) {
    if (trace$kind == "band") {
      shade(list(time = trace$x, lower = trace$y, upper = trace$top), trace_colour(trace))
    } else {
      do.call(graphics::lines, c(list(trace$x, trace$y, type = "o"), style))
    }
  }, panel$traces, styles)
  labels <- vapply(panel$traces, `[[`, "", "label")
  named <- nzchar(labels) & !duplicated(labels)
  if (any(named)) {
    key <- do.call(Map, c(c, styles[named]))
    place <- list(
      "topleft", legend = labels[named], inset = c(1, 0), xpd = TRUE, bty = "n", cex = 0.8
    )
    do.call(graphics::legend, c(place, key))
  }
}

plot_panels <- function(x, which) {
  old <- graphics::par(mfrow = c(length(which), 1), mar = c(4, 4, 1, 10))
  on.exit(graphics::par(old))
  lapply(x$panels[which], plot_panel)
  invisible(x)
}

autoplot_panel <- function(panel) {
  layers <- lapply(panel$traces, function(trace) {
    style <- trace_style(trace)
    frame <- data.frame(trace[c("x", "y", "label", if (trace$kind == "band") "top")])
    if (trace$kind == "band") {
      between <- mapping(x = "x", ymin = "y", ymax = "top")
      return(ggplot2::geom_ribbon(between, frame, fill = style$col))
    }
    place <- c(x = "x", y = "y", colour = if (nzchar(trace$label)) "label")
    line <- list(linetype = style$lty, linewidth = style$lwd / 2)
    look <- if (style$lty) line else list(shape = style$pch)
    look$colour <- if (!nzchar(trace$label)) style$col
    geom <- if (style$lty) ggplot2::geom_path else ggplot2::geom_point
    do.call(geom, c(list(do.call(mapping, as.list(place)), frame, na.rm = TRUE), look))
  })
  named <- Filter(function(trace) nzchar(trace$label) && trace$kind != "band", panel$traces)
  colours <- stats::setNames(vapply(named, trace_colour, ""), vapply(named, `[[`, "", "label"))
  scale <- function(make, axis) {
    make(axis$title, axis$ticks, NULL, labels = as.character(axis$texts))
  }
  ggplot2::ggplot() +
    layers +
    list(
      if (length(named)) {
        ggplot2::scale_colour_manual(NULL, values = colours[unique(names(colours))])
      },
      scale(ggplot2::scale_x_continuous, panel$x), scale(ggplot2::scale_y_continuous, panel$y),
      ggplot2::coord_cartesian(panel$x$ends, panel$y$ends, expand = FALSE)
    )
}

# The sentences, some tables and the account of the rows.
print_result <- function(x, tables, digits) {
  writeLines(c(strwrap(x$said), ""))
  for (table in Filter(nrow, tables)) {
    print(table, digits = digits, row.names = FALSE)
    cat("\n")
  }
  print_reading(x$reading)
  invisible(x)
}
