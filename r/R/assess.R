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
#' @param at,costs,mission,forecast,tail What the page adds: survival at the times `at`; the best
#'   age for replacement at `costs = c(planned, failure)`; the chance of lasting a `mission`; the
#'   failures among the censored units in the period `forecast`; and a scenario past the data, as
#'   for [estimate()].
#' @param assume A shape that you know to hold, such as `"ifr"`. The fit then has that shape, and its
#'   limits reach past the data. A shape that the data chose stops at the last time.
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
                   wording = c("time", "age"), grouped = FALSE, at = NULL, costs = NULL,
                   mission = NULL, forecast = NULL, tail = NULL, rng = NULL, assume = NULL,
                   side = NULL, method = NULL, reference = NULL) {
  call <- match.call()
  strata <- read_lifetimes(formula, call, parent.frame())$strata
  if (is.null(file) && length(c(at, costs, mission, forecast, tail, side, method))) {
    fail("`at`, `costs`, `mission`, `forecast`, `tail`, `side` and `method` need a page: give `file`.")
  }
  if (is.null(rng)) rng <- as.double(next_seed())
  again <- call
  again[[1]] <- quote(assess) # do.call() puts the function itself there, and whole data sets
  for (name in names(again)[-1]) {
    if (!is.language(again[[name]]) && length(unlist(again[[name]])) > 20) again[[name]] <- as.name(name)
  }
  again$rng <- rng
  fits <- Map(function(rows, name) list(data = rows, label = name), strata, group_names(strata))
  if (!is.null(reference)) reference <- fits[[chosen_group(names(strata), reference)]]$label
  found <- bridge(
    "assess",
    fits = numbered(fits), alpha = alpha, rng = rng,
    n_resamples = n_resamples, n_jobs = n_jobs, wording = match.arg(wording), at = at,
    costs = costs, mission = mission, forecast = forecast, tail = tail, assume = assume,
    side = side, method = method, compare = TRUE, reference = reference,
    file = if (!is.null(file)) path.expand(file),
    made_by = if (!is.null(file)) paste(trimws(deparse(again, 500, nlines = 2)), collapse = " ")
  )
  comparison <- found$comparison$verdict
  found$comparison <- NULL
  strata <- strata[as.integer(sub("fit", "", names(found)))]
  results <- Map(function(rows, result) as_assessment(rows, result, call, alpha), strata, found)
  if (length(fits) == 1) {
    return(results[[1]])
  }
  structure(results, comparison = comparison, class = "shape_assessments")
}

# Names that read well in a sentence: "placebo", but "sex 1" and not "1".
group_names <- function(strata) {
  bare <- bare_names(names(strata))
  is_word <- grepl("[[:alpha:]].|.[[:alpha:]]", bare) & !tolower(bare) %in% c("true", "yes")
  if (all(is_word)) bare else gsub("=", " ", gsub(" +,", ",", trimws(names(strata))))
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
      trends = as_trends(result$trends)
    ),
    class = "shape_assessment"
  )
}

#' @export
print.shape_assessments <- function(x, ...) {
  unused(...)
  if (length(attr(x, "comparison"))) writeLines(c(strwrap(attr(x, "comparison")), ""))
  for (name in names(x)) writeLines(c(strwrap(paste0(name, ": ", x[[name]]$verdict)), ""))
  cat("A trend shown in one group and not in another does not show that they differ.\n")
  invisible(x)
}

#' @export
summary.shape_assessments <- function(object, ...) {
  unused(...)
  side_by_side(checked_fit(object))
}

#' @export
summary.shape_assessment <- function(object, ...) {
  parts <- list(verdict = object$verdict, fit = summary(object$fit, ...), tests = object$summary)
  structure(parts, class = "summary.shape_assessment")
}

#' @export
print.summary.shape_assessment <- function(x, ...) {
  writeLines(c(strwrap(x$verdict), ""))
  print(x$fit, ...)
  cat("\nTests. A class that is not rejected is not thereby shown to hold.\n")
  print(x$tests, digits = 3, row.names = FALSE)
  invisible(x)
}

#' @export
predict.shape_assessment <- function(object, ...) predict.shape_fit(checked_fit(object), ...)

#' @export
predict.shape_assessments <- predict.shape_assessment

#' @export
quantile.shape_assessment <- function(x, ...) quantile.shape_fit(checked_fit(x), ...)

#' @export
quantile.shape_assessments <- quantile.shape_assessment

#' @export
median.shape_assessment <- function(x, na.rm = FALSE, ...) quantile.shape_fit(checked_fit(x), 0.5, ...)

#' @export
median.shape_assessments <- median.shape_assessment

#' @export
plot.shape_assessments <- function(x, ...) {
  old <- graphics::par(mfrow = rev(grDevices::n2mfrow(min(length(x), 6))))
  on.exit(graphics::par(old))
  for (name in names(x)) plot(x[[name]]$trends, main = name, ...)
  invisible(x)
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
