#' What does the risk do over time?
#'
#' Says so in a few sentences, which rest on [hazard_trends()], and recommends a curve. It also
#' tests for ageing in both directions, tests each class, and looks for a transition.
#'
#' @inheritParams shape_test
#' @inheritParams shape_fit
#' @param alpha Level of the tests.
#' @param file If given, the assessment is also written there as one HTML page.
#' @param wording With `"age"` the verdict and the page speak of age and wear-out, as suits parts.
#'   With `"patients"` they speak of events, and with `"customers"` of people who stay and leave.
#' @param title,age,fleet,background For the page: its heading; the age of a used unit, for
#'   `mission`; the ages of other units, or a data frame of `age` and `count`, for `forecast`; and
#'   a [Background()], or a list with one for each stratum, for a lifetime mean.
#' @param at,costs,mission,forecast,tail What the page adds: survival at the times `at`; the best
#'   age for replacement at `costs = c(planned, failure)`; the chance of lasting a `mission`; the
#'   failures among the censored units in the period `forecast`; and a scenario past the data, as
#'   for [estimate()].
#' @param assume A shape that you know to hold, such as `"ifr"`. The fit then has that shape,
#'   and its limits reach past the data. A shape that the data chose stops at the last time.
#' @param reference With strata, the one that the others are compared with; see [compare_groups()].
#' @param side,method Which limits the page's numbers have, and their kind; see [estimate()].
#' @param rng A seed for the simulations. By default it comes from R's generator.
#' @return A list with `verdict`, a few sentences; `pattern` and `trends`, as from
#'   [hazard_trends()]; `finding`, one word; `summary`, a data frame of
#'   the tests; `not_rejected`, the names of the classes that stand, which does not show that they
#'   hold; `fit`, the recommended [shape_fit()]; and `transition`, if one is significant.
#'   With several strata, a list of those by name, whose `summary()` sets them side by side.
#'   [estimate()], [difference()], `predict()`, `quantile()`, `median()` and the decisions take
#'   either in place of a fit.
#' @examplesIf shapebridge_available()
#' set.seed(1)
#' assess(rweibull(40, 2), n_resamples = 99)
#' assess(Surv(time, status) ~ sex, survival::lung, n_resamples = 99, unit = "days")
#' @export
assess <- function(formula, data, weights, subset, na.action, alpha = 0.05, n_resamples = NULL,
                   n_jobs = 1, file = NULL, id, start.time = NULL, unit = NULL,
                   wording = c("time", "age", "patients", "customers"), grouped = FALSE, at = NULL,
                   costs = NULL, mission = NULL, forecast = NULL, tail = NULL, rng = NULL,
                   assume = NULL, side = NULL, method = NULL, reference = NULL, title = NULL,
                   age = NULL, fleet = NULL, background = NULL) {
  call <- match.call()
  lifetimes <- read_lifetimes(formula, call, parent.frame())
  strata <- lifetimes$strata
  asked <- Filter(Negate(is.null), list(
    at = at, costs = costs, mission = mission, forecast = forecast, tail = tail, side = side,
    method = method, title = title, age = age,
    background = sent_backgrounds(background, strata),
    fleet = sent_fleet(fleet)
  ))
  if (is.null(file) && length(asked)) {
    fail("`", names(asked)[1], "` adds to the page: give `file` too.")
  }
  if (is.null(rng)) rng <- as.double(next_seed())
  again <- short_call(call)
  again$rng <- rng
  if (!is.null(reference)) reference <- chosen_group(strata, reference)
  found <- do.call(bridge, c("assess", asked, list(
    fits = as_groups(strata), alpha = alpha, rng = rng, n_resamples = n_resamples, n_jobs = n_jobs,
    wording = match.arg(wording), assume = assume, compare = TRUE, reference = reference,
    file = if (!is.null(file)) path.expand(file),
    made_by = if (!is.null(file)) paste(trimws(deparse(again, 500, nlines = 2)), collapse = " ")
  )))
  kept <- lengths(found$results) > 0
  results <- Map(as_assessment, strata[kept], found$results[kept], list(call), alpha)
  if (length(strata) == 1) {
    results[[1]]$reading <- results[[1]]$fit$reading <- lifetimes$reading
    return(results[[1]])
  }
  structure(
    results,
    comparison = found$comparison$verdict, reading = lifetimes$reading, class = "shape_assessments"
  )
}

as_assessment <- function(rows, result, call, alpha) {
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
      trends = as_trends(result$trends),
      doubt = result$doubt,
      said = result$said,
      picture = if (length(result$picture)) as.data.frame(result$picture)
    ),
    class = "shape_assessment"
  )
}

# The verdict with its advice, and any doubt that the slower tests cast on the recommended shape.
in_full <- function(x) trimws(paste(c(x$said, x$verdict)[1], x$doubt))

#' @export
print.shape_assessments <- function(x, ...) {
  unused(...)
  if (length(attr(x, "comparison"))) writeLines(c(strwrap(attr(x, "comparison")), ""))
  for (name in names(x)) writeLines(c(strwrap(paste0(name, ": ", in_full(x[[name]]))), ""))
  cat("A trend shown in one group and not in another does not show that they differ.\n")
  print_reading(attr(x, "reading"))
  invisible(x)
}

#' @export
summary.shape_assessments <- function(object, times = NULL, ..., rmean = NULL) {
  unused(...)
  fit <- checked_fit(object)
  if (!is.null(rmean) && !is.numeric(rmean) && !is_shared(rmean)) {
    caution("Not used: `rmean`. The means are restricted to one time that all strata reach.")
  }
  horizons <- unique(c(times, if (is.numeric(rmean)) rmean))
  if (length(horizons) < 2) {
    return(side_by_side(fit, horizons))
  }
  tables <- lapply(horizons, side_by_side, fit = fit)
  rows <- lapply(tables, function(one) data.frame(strata = rownames(one), one, row.names = NULL))
  annotated(do.call(rbind, rows), unique(unlist(lapply(tables, attr, "assumes"))))
}

#' @export
summary.shape_assessment <- function(object, ...) {
  parts <- list(verdict = in_full(object), fit = summary(object$fit, ...), tests = object$summary)
  structure(parts, class = "summary.shape_assessment")
}

#' @export
as.data.frame.summary.shape_assessment <- function(x, ...) as.data.frame(x$fit, ...)

#' @export
print.summary.shape_assessment <- function(x, ...) {
  writeLines(c(strwrap(x$verdict), ""))
  print(x$fit, ...)
  cat("\nTests. A class that is not rejected is not thereby shown to hold.\n")
  print(x$tests, digits = 3, row.names = FALSE)
  invisible(x)
}

# A stratum with too few failures has no hazard to draw.
with_hazards <- function(x) Filter(function(one) length(trends_of(one)$picture) > 0, unclass(x))

#' @export
plot.shape_assessments <- function(x, ...) {
  old <- graphics::par(mfrow = rev(grDevices::n2mfrow(min(length(x), 6))))
  on.exit(graphics::par(old))
  for (name in names(with_hazards(x))) plot(recommended_trends(x[[name]]), main = name, ...)
  invisible(x)
}

#' @export
print.shape_assessment <- function(x, ...) {
  writeLines(c(strwrap(in_full(x)), ""))
  print(checked_fit(x), ...)
  cat("\nsummary() adds limits and the tests.\n")
  invisible(x)
}

# An assessment stored by 0.1.0 has no trends.
trends_of <- function(x) {
  if (is.null(x$trends)) hazard_trends(x$fit, alpha = x$fit$model$alpha) else x$trends
}

# The trends, over the hazard of the recommended fit. Only one stored by 0.3.0 or later has that.
recommended_trends <- function(x) {
  trends <- trends_of(x)
  if (!is.null(x$picture)) trends[c("picture", "drawn")] <- list(x$picture, x$fit$label)
  trends
}

#' @export
plot.shape_assessment <- function(x, ...) {
  old <- graphics::par(mfrow = c(1, 2))
  on.exit(graphics::par(old))
  if (!is.null(trends_of(x)$picture)) plot(recommended_trends(x))
  plot(x$fit, band = TRUE, ...)
  invisible(x)
}

# do.call() puts the function itself in a call, and whole data sets.
short_call <- function(call) {
  call[[1]] <- quote(assess)
  for (name in names(call)[-1]) {
    is_long <- !is.language(call[[name]]) && length(unlist(call[[name]])) > 20
    if (is_long) call[[name]] <- as.name(name)
  }
  call
}

sent_fleet <- function(fleet) {
  if (is.numeric(fleet)) fleet <- list(age = fleet)
  if (!is.null(fleet)) as.list(fleet)[intersect(c("age", "count"), names(fleet))]
}
