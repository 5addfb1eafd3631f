#' Draw with ggplot2
#'
#' Methods for `ggplot2::autoplot()`. Each gives an ordinary ggplot, to which layers, scales and
#' themes can be added. A fit is a thick line in its limits, and what assumes no shape is a thin
#' one. Trends and assessments show the hazard, with a bar under each stretch in which it is shown
#' to rise or to fall.
#'
#' @param object A result of [shape_fit()], [hazard_trends()] or [assess()].
#' @param of The function to draw, as for [predict.shape_fit()]. For an assessment, anything but
#'   the hazard is drawn from its recommended fit. A comparison also takes `"ratio"`.
#' @inheritParams plot.shape_fit
#' @param risk.table,censor For survival: whether to add the numbers at risk, and censoring marks.
#'   With either, an assessment draws its survival.
#' @param ... Not used.
#' @return A ggplot.
#' @examplesIf shapebridge_available() && requireNamespace("ggplot2", quietly = TRUE)
#' ggplot2::autoplot(shape_fit(Surv(time, status) ~ sex, survival::lung, shape = "ifr"))
#' ggplot2::autoplot(hazard_trends(Surv(rfstime, status) ~ 1, survival::gbsg))
#' @name autoplots
NULL

# A mapping from columns' names, as ggplot2::aes() makes from symbols.
mapping <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

# The named columns of each stratum that has them, or NULL if none has.
layer_frame <- function(pieces, columns) {
  complete <- Filter(function(piece) length(piece[[columns[length(columns)]]]), pieces)
  if (length(complete)) {
    by_stratum(lapply(complete, function(piece) data.frame(piece[columns])), names(pieces))
  }
}

draw_ggplot <- function(traces, of, axis) {
  limits <- layer_frame(lapply(traces, `[[`, "limits"), c("time", "lower", "upper"))
  thin <- layer_frame(lapply(traces, `[[`, "reference"), c("time", of))
  boxes <- layer_frame(lapply(traces, `[[`, "boxes"), c("left", "right", "bottom", "top"))
  fits <- layer_frame(lapply(traces, `[[`, "fit"), c("time", of))
  ggplot2::ggplot(fits, mapping(x = "time", y = of, colour = "strata", fill = "strata")) +
    list(
      if (!is.null(limits)) {
        edges <- mapping(x = "time", ymin = "lower", ymax = "upper", fill = "strata")
        ggplot2::geom_ribbon(edges, limits, inherit.aes = FALSE, alpha = 0.18)
      },
      if (!is.null(boxes)) {
        corners <- mapping(
          xmin = "left", xmax = "right", ymin = "bottom", ymax = "top", colour = "strata"
        )
        ggplot2::geom_rect(corners, boxes, inherit.aes = FALSE, fill = NA, linetype = 3)
      },
      if (!is.null(thin)) ggplot2::geom_path(data = thin, linewidth = 0.3, na.rm = TRUE),
      ggplot2::geom_path(linewidth = 1, na.rm = TRUE),
      ggplot2::expand_limits(y = 0),
      ggplot2::labs(x = axis, y = gsub("_", " ", of), colour = NULL, fill = NULL),
      if (length(traces) == 1) {
        ggplot2::scale_discrete_manual(c("colour", "fill"), values = "steelblue", guide = "none")
      }
    )
}

#' @rdname autoplots
#' @exportS3Method ggplot2::autoplot
autoplot.shape_fit <- function(object, of = "survival", conf.int = TRUE, band = FALSE,
                               unconstrained = TRUE, ..., method = NULL, risk.table = FALSE,
                               censor = FALSE) {
  unused(...)
  of <- match.arg(of, eval(formals(plot.shape_fit)$what))
  traces <- traces_of(checked_fit(object), of, conf.int, band, unconstrained, method)
  if (!has_strata(object)) names(traces) <- object$label
  values <- unlist(lapply(traces, function(trace) trace$fit[[of]]))
  # Limits that run off to infinity must not set the scale.
  top <- if (of == "hazard") c(0, 1.5 * max(values[is.finite(values)]))
  draw_ggplot(traces, of, axis_of(object)) + ggplot2::coord_cartesian(ylim = top) +
    ggplot2::labs(caption = shading_note(object, traces, of, band, method)) +
    survival_extras(object, traces, of, risk.table, censor)
}

# Censoring marks on the curves, and numbers at risk in a strip under them.
survival_extras <- function(fit, traces, of, risk.table, censor) {
  if (!risk.table && !censor) {
    return(NULL)
  }
  if (of != "survival") fail("`risk.table` and `censor` are for the survival curve.")
  fit <- checked_fit(fit)
  c(if (censor) list(censoring_marks(fit, traces)), if (risk.table) numbers_at_risk(fit, traces))
}

censoring_marks <- function(fit, traces) {
  ggplot2::geom_point(
    data = by_stratum(stats::setNames(censored_points(fit, traces), names(traces))),
    shape = 3, size = 1.5, show.legend = FALSE, na.rm = TRUE
  )
}

numbers_at_risk <- function(fit, traces) {
  span <- range(unlist(lapply(traces, function(trace) trace$fit$time)))
  ticks <- Filter(function(x) x >= span[1] && x <= span[2], pretty(span))
  counts <- Map(function(count, row) {
    count <- format(round(count), trim = TRUE)
    data.frame(time = ticks, survival = -0.08 - 0.06 * row, count)
  }, each_stratum(fit, "at_risk", times = ticks), seq_along(traces))
  list(
    ggplot2::geom_text(
      mapping(label = "count"), by_stratum(stats::setNames(counts, names(traces))),
      size = 3.2, show.legend = FALSE
    ),
    ggplot2::annotate(
      "text", span[1], -0.07, label = "At risk", hjust = 0, size = 3.2, fontface = 2
    ),
    ggplot2::scale_x_continuous(breaks = ticks, minor_breaks = NULL),
    ggplot2::scale_y_continuous(breaks = 0:4 / 4, minor_breaks = NULL)
  )
}

drawn_name <- function(trends) {
  if (is.null(trends$drawn)) "a smooth fit of no set shape" else "the recommended fit"
}

# One panel to each of some named trends.
trends_ggplot <- function(trends) {
  top <- max(vapply(trends, function(one) top_of(one$picture), 0))
  bars <- layer_frame(lapply(trends, `[[`, "stretches"), c("direction", "start", "stop"))
  pictures <- by_stratum(lapply(trends, `[[`, "picture"))
  limits <- mapping(ymin = "lower", ymax = "upper")
  colours <- stats::setNames(trend_colours, paste(names(trend_colours), "somewhere here"))
  ggplot2::ggplot(pictures, mapping(x = "time", y = "hazard")) +
    list(
      ggplot2::geom_ribbon(limits, fill = "steelblue", alpha = 0.18),
      ggplot2::geom_path(mapping(y = "crude"), colour = "steelblue", linewidth = 0.3, na.rm = TRUE),
      ggplot2::geom_path(colour = "steelblue", linewidth = 1),
      if (!is.null(bars)) {
        bars$depth <- -top * c(rises = 0.04, falls = 0.08)[bars$direction]
        bars$shown <- paste(bars$direction, "somewhere here")
        ends <- mapping(x = "start", xend = "stop", y = "depth", yend = "depth", colour = "shown")
        list(
          ggplot2::geom_segment(ends, bars, linewidth = 1.5),
          ggplot2::scale_colour_manual(NULL, values = colours)
        )
      },
      ggplot2::scale_y_continuous(labels = function(y) format(y, scientific = FALSE)),
      ggplot2::coord_cartesian(ylim = c(-0.08, 1) * top),
      ggplot2::labs(x = trends[[1]]$axis, caption = paste(
        paste0("Thick: ", drawn_name(trends[[1]]), ", in its limits. Thin: crude rates."),
        "Only the bars under the axis are findings.",
        sep = "\n"
      )),
      ggplot2::theme(legend.position = "bottom")
    )
}

#' @rdname autoplots
#' @exportS3Method ggplot2::autoplot
autoplot.hazard_trends <- function(object, ...) {
  unused(...)
  title <- paste(strwrap(object$conclusion, 50), collapse = "\n")
  trends_ggplot(list(all = object)) + ggplot2::labs(subtitle = title)
}

#' @rdname autoplots
#' @exportS3Method ggplot2::autoplot
autoplot.shape_assessment <- function(object, of = "hazard", ..., risk.table = FALSE,
                                      censor = FALSE) {
  if (missing(of) && (risk.table || censor)) of <- "survival"
  if (of == "hazard" && !risk.table && !censor) {
    return(autoplot.hazard_trends(recommended_trends(object), ...))
  }
  autoplot.shape_fit(object$fit, of, ..., risk.table = risk.table, censor = censor)
}

#' @rdname autoplots
#' @exportS3Method ggplot2::autoplot
autoplot.shape_assessments <- function(object, of = "hazard", conf.int = TRUE, ...,
                                       risk.table = FALSE, censor = FALSE) {
  unused(...)
  if (missing(of) && (risk.table || censor)) of <- "survival"
  of <- match.arg(of, eval(formals(plot.shape_fit)$what))
  if (of == "hazard" && !risk.table && !censor) {
    trends <- lapply(with_hazards(object), recommended_trends)
    return(trends_ggplot(trends) + ggplot2::facet_wrap("strata"))
  }
  traces <- lapply(object, function(one) traces_of(one$fit, of, conf.int, FALSE, TRUE)[[1]])
  draw_ggplot(traces, of, object[[1]]$trends$axis) +
    survival_extras(object, traces, of, risk.table, censor)
}
