#' Compare groups
#'
#' Says whether one group does better, by how much, and whether the advantage changes over time.
#' The hazard ratio is that of [survival::coxph()], with weights counted as repeated rows.
#'
#' @inheritParams shape_fit
#' @inheritParams assess
#' @param formula Such as `Surv(time, status) ~ arm`. With `+ strata(site)`, units are compared only
#'   with those of the same site. Inspection data get a test and a difference, but no ratio.
#' @param reference The group that the others are compared with; by default the first.
#' @param alpha The chance of a false claim, and 1 less the confidence of the limits.
#' @param file If given, the comparison is also written there as one HTML page.
#' @param rng The seed of the simulations. With the default, R and Python give the same numbers.
#' @param horizon The time up to which mean survival is compared. By default the verdict stops where
#'   a tenth of each group is still at risk.
#' @param adjust Covariates to allow for, such as `~ age + rises(nodes)`; see [fit_regression()].
#'   The ratios are then between like units, `summary` also has the crude ones, and the curves and
#'   differences are averaged over everyone's covariates.
#' @param x A result of `compare_groups()`.
#' @param at Times.
#' @param group One of the groups; by default all but the reference.
#' @param shape `"rises"` or `"falls"`, if the ratio is known to move only that way.
#' @return A list with `verdict`; `p_value`, against equal survival, and `log_rank_p`; `summary`,
#'   with a row to each group but the reference; `pairs`, with every group against every other;
#'   `stretches`, in which a group's risk is lower ("better") or higher ("worse")
#'   or its ratio rises or falls; and `fits`, a [shape_fit()] of no set shape. In `summary`,
#'   `pattern` is what the ratio is shown to do, and `"unclear"` does not mean constant.
#'
#'   `ratio()` gives a smooth hazard ratio with limits, and [difference()] takes the result too.
#' @examplesIf shapebridge_available()
#' trial <- compare_groups(Surv(rfstime, status) ~ hormon + strata(meno), survival::gbsg)
#' trial
#' ratio(trial, at = c(365, 1825))
#' difference(trial, at = 1825)
#' plot(trial)
#' @export
compare_groups <- function(formula, data, weights, subset, na.action, id, reference = NULL,
                           start.time = NULL, grouped = FALSE, unit = NULL, alpha = 0.05,
                           file = NULL, rng = 0, wording = "time", horizon = NULL,
                           adjust = NULL) {
  call <- match.call()
  lifetimes <- if (is.null(adjust)) {
    read_lifetimes(formula, call, parent.frame(), within = TRUE)
  } else {
    both <- with_adjustment(formula, adjust, if (!missing(data)) data)
    read_lifetimes(both$formula, call, parent.frame(), side = both$side)
  }
  strata <- lifetimes$strata
  if (length(strata) < 2) fail("There is only one group. Name the groups, as in ~ arm.")
  request <- list(
    fits = as_groups(strata, bare_names(strata)), alpha = alpha, rng = rng, horizon = horizon,
    reference = if (!is.null(reference)) chosen_group(strata, reference),
    adjust = lifetimes$covariates
  )
  page <- if (!is.null(file)) path.expand(file)
  found <- do.call(bridge, c("compare_groups", request, file = page, wording = wording))
  model <- list(shape = "none", alpha = alpha, unbroken = TRUE)
  curves <- Map(function(rows, summary) list(data = rows, summary = summary), strata, found$curves)
  if (!is.null(adjust)) {
    model <- list(shape = "regression", alpha = alpha, regression = list(comparison = request))
    curves <- Map(c, curves, group = seq_along(curves))
  }
  found$pictures <- Filter(length, stats::setNames(found$pictures, names(strata)))
  structure(
    c(
      found[c("verdict", "reference", "p_value", "log_rank_p", "pictures", "axis")],
      list(
        summary = as.data.frame(found$summary), stretches = as_frame(found$stretches),
        pairs = as.data.frame(found$pairs),
        fits = new_shape_fit(
          call, model, curves, label = if (length(adjust)) "averages of all rows"
        ),
        request = request, version = 2L,
        reading = lifetimes$reading
      )
    ),
    class = "shape_comparison"
  )
}

ask_comparison <- function(x, question, group, ...) {
  labels <- vapply(x$request$fits, `[[`, "", "label")
  is_label <- length(group) == 1 && group %in% labels
  if (!is.null(group)) {
    group <- if (is_label) as.character(group) else labels[[chosen_group(rows_in(x), group)]]
  }
  asked <- list(question = question, asked = list(group = group, ...))
  found <- do.call(bridge, c("ask_comparison", x$request, asked))
  annotated(as.data.frame(found$frame), found$assumes)
}

#' @rdname compare_groups
#' @export
ratio <- function(x, at, group = NULL, shape = NULL) {
  if (!inherits(x, "shape_comparison")) fail("`x` must come from compare_groups().")
  ask_comparison(x, "ratio", group, at = at, shape = shape)
}

#' @export
print.shape_comparison <- function(x, digits = 3, ...) {
  unused(...)
  writeLines(c(strwrap(x$verdict), ""))
  print(x$summary, digits = digits, row.names = FALSE)
  print_reading(x$reading)
  invisible(x)
}

#' @export
summary.shape_comparison <- function(object, ...) {
  parts <- list(comparison = object, curves = summary(object$fits, ...))
  structure(parts, class = "summary.shape_comparison")
}

#' @export
as.data.frame.summary.shape_comparison <- function(x, ...) as.data.frame(x$curves, ...)

#' @export
print.summary.shape_comparison <- function(x, ...) {
  print(x$comparison)
  if (nrow(x$comparison$stretches)) {
    cat("\nShown somewhere in each of these stretches:\n")
    print(x$comparison$stretches, digits = 3, row.names = FALSE)
  }
  cat("\n")
  print(x$curves, ...)
  invisible(x)
}

#' @export
plot.shape_comparison <- function(x, ..., xlab = x$axis, method = "safe") {
  if (length(x$pictures)) {
    old <- graphics::par(mfrow = c(1, 2))
    on.exit(graphics::par(old))
  }
  plot(x$fits, xlab = xlab, method = method, unconstrained = FALSE, ...)
  if (length(x$pictures)) plot_ratios(x, xlab)
  invisible(x)
}

ratio_range <- function(x) {
  estimates <- unlist(lapply(x$pictures, `[[`, "estimate"))
  range(estimates / 2, estimates * 2, 0.5, 2)
}

plot_ratios <- function(x, xlab) {
  graphics::plot(
    range(lapply(x$pictures, `[[`, "time")), ratio_range(x),
    type = "n", log = "y", xlab = xlab, ylab = paste("hazard ratio to", x$reference)
  )
  graphics::abline(h = 1)
  Map(function(one, col) {
    shade(one, col)
    graphics::lines(one$time, one$estimate, col = col, lwd = 2)
    graphics::lines(one$time, one$overall, col = col, lty = 2)
  }, x$pictures, match(names(x$pictures), names(x$fits$strata)))
  graphics::mtext("Dashed: the overall ratio", 3, adj = 1, cex = 0.8)
}

#' @rdname tidiers
#' @exportS3Method generics::tidy
tidy.shape_comparison <- function(x, ...) {
  unused(...)
  frame <- as_tidy(x$summary)
  names(frame)[1:2] <- c("term", "estimate")
  frame
}

#' @rdname tidiers
#' @exportS3Method generics::glance
glance.shape_comparison <- function(x, ...) {
  unused(...)
  data.frame(p.value = x$p_value, p.value.log.rank = x$log_rank_p, verdict = x$verdict)
}

#' @rdname autoplots
#' @exportS3Method ggplot2::autoplot
autoplot.shape_comparison <- function(object, of = "survival", ..., method = "safe") {
  if (of != "ratio") {
    curves <- autoplot.shape_fit(object$fits, of, ..., method = method)
    return(curves + ggplot2::labs(x = object$axis))
  }
  if (!length(object$pictures)) fail("These data give no ratio over time.")
  frame <- by_stratum(lapply(object$pictures, as.data.frame))
  ggplot2::ggplot(frame, mapping(x = "time", y = "estimate", colour = "strata", fill = "strata")) +
    ggplot2::geom_ribbon(mapping(ymin = "lower", ymax = "upper"), colour = NA, alpha = 0.18) +
    ggplot2::geom_hline(yintercept = 1) +
    ggplot2::geom_line(mapping(y = "overall"), linetype = 2) +
    ggplot2::geom_line(linewidth = 1) +
    ggplot2::scale_y_log10() +
    ggplot2::coord_cartesian(ylim = ratio_range(object)) +
    ggplot2::labs(
      x = object$axis, y = paste("hazard ratio to", object$reference), colour = NULL, fill = NULL,
      caption = "Dashed: the overall ratio"
    )
}
