#' Numbers to quote, with limits
#'
#' `estimate()` gives survival, quantiles, means or the hazard. `difference()` compares two
#' independent groups: the first less the second. For a result of [compare_groups()] it is a group
#' less the reference.
#'
#' @param fit,fit_a,fit_b A [shape_fit()]. For `difference()`, give two fits of one group each, or
#'   one fit of two strata, or a result of [compare_groups()].
#' @param group For such a result, one of the groups; by default all but the reference.
#' @param of The quantity. `difference()` takes either mean, survival or a quantile.
#' @param at Times. For a quantile, the shares failed, so that 0.1 is the B10 life; by default 0.5.
#'   For the restricted mean, by default the last time that all strata reach. The mean takes none.
#' @param age For conditional survival, the age already reached; `at` is then the further time.
#' @param side With `"lower"` or `"upper"`, the other limit is the most extreme possible.
#' @param method `"safe"` limits assume the shape and nothing else. `"model"` limits, for smooth
#'   fits, also trust the smoothness, and are narrower. `"pointwise"`, for survival,
#'   gives Kaplan-Meier's usual interval, as [predict.shape_fit()] does by default.
#' @param tail A scenario for life past the data: `"constant"` keeps the last smooth hazard, and
#'   `"weibull"` lets it change as the fitted Weibull's does. Without one, an estimate there is
#'   `NA`, with a warning, and the limits are what the shape allows.
#' @param background A [Background()], which caps survival past the data. `tail = "constant"` then
#'   keeps the last excess over it, and `"cured"` has none. With strata, a list can give each its
#'   own.
#' @param alpha 1 less the confidence; by default the fit's.
#' @param rng The seed of any draws. With the default, R and Python give the same numbers.
#' @return A data frame of `at`, `estimate`, `lower` and `upper`, and with strata `strata`. It
#'   prints what it assumes, which is also its attribute `assumes`.
#' @examplesIf shapebridge_available()
#' fit <- shape_fit(Surv(time, status) ~ sex, survival::lung, shape = "ifr", smooth = TRUE)
#' estimate(fit, "quantile", at = c(0.1, 0.5))
#' difference(fit, of = "restricted_mean", at = 730)
#' @export
estimate <- function(fit, of = "survival", at = NULL, age = NULL, side = "both", method = "safe",
                     tail = NULL, alpha = NULL, rng = 0, background = NULL) {
  fit <- checked_fit(fit)
  if (is.null(at) && identical(of, "restricted_mean")) at <- common_end(fit)
  found <- each_stratum(
    fit, "estimate",
    of = of, at = at, age = age, side = side, method = method, tail = tail, alpha = alpha,
    rng = rng, background = background
  )
  annotated(stacked(fit, lapply(found, `[[`, "frame")), vapply(found, `[[`, "", "assumes"))
}

#' What does each assumption buy?
#'
#' One number under four assumptions, from none to a Weibull law, with the test of each.
#'
#' @inheritParams estimate
#' @param fit A [shape_fit()], whose shape is the one assumed.
#' @param at One time, or for a quantile one share failed.
#' @return A data frame of `assumption`, `estimate`, `lower`, `upper` and `p_value`. The rows are
#'   `"none"` and `"shape"`, with safe limits; `"smooth"`, with model limits; and `"weibull"`, with
#'   likelihood ratio limits. A p-value is against that row's assumption, and `NA` with no test.
#' @examplesIf shapebridge_available()
#' fit <- shape_fit(Surv(hours, status) ~ 1, survival::genfan, shape = "ifr")
#' sensitivity(fit, "quantile", at = 0.1, side = "lower")
#' @export
sensitivity <- function(fit, of = "quantile", at = NULL, age = NULL, side = "both", tail = NULL,
                        alpha = NULL, rng = 0) {
  fit <- checked_fit(fit)
  if (is.null(at) && identical(of, "restricted_mean")) at <- common_end(fit)
  found <- each_stratum(
    fit, "sensitivity",
    of = of, at = at, age = age, side = side, tail = tail, alpha = alpha, rng = rng
  )
  frame <- stacked(fit, lapply(found, `[[`, "frame"))
  if (!has_strata(fit)) rownames(frame) <- frame$assumption
  result <- annotated(frame, vapply(found, `[[`, "", "assumes"))
  structure(result, class = c("shape_sensitivity", class(result)))
}

#' @export
print.shape_sensitivity <- function(x, ...) print.shape_estimate(x, row.names = FALSE, ...)

# The kind of limits that a curve gets by this method. Inspection data have no pointwise ones.
limits_kind <- function(fit, method = NULL) {
  kind <- c(if (!is.null(checked_fit(fit)$model$regression)) "model", method, "pointwise")[1]
  inspected <- !is.null(checked_fit(fit)$strata[[1]]$summary$times)
  if (kind == "pointwise" && inspected) "safe" else kind
}

common_end <- function(fit) min(vapply(fit$strata, function(stratum) stratum$summary$end, 0))

annotated <- function(frame, notes) {
  if (length(unique(notes)) > 1) notes <- paste0(names(notes), ": ", notes)
  structure(frame, assumes = unique(notes), class = c("shape_estimate", "data.frame"))
}

#' @export
print.shape_estimate <- function(x, ...) {
  print(as.data.frame(x), ...)
  writeLines(strwrap(attr(x, "assumes")))
  invisible(x)
}

of_which_causes <- function(fit) {
  fit <- checked_fit(fit)
  if (!is.null(fit$model$causes)) paste0(" (", fit$label, ")")
}

# Each stratum as the bridge takes a whole fit.
whole_fits <- function(fit) {
  fit <- checked_fit(fit)
  labels <- if (has_strata(fit)) names(fit$strata) else fit$label
  unname(Map(function(stratum, label) {
    list(data = stratum$data, model = c(model_for(fit, stratum), label = label))
  }, fit$strata, labels))
}

#' @rdname estimate
#' @export
difference <- function(fit_a, fit_b = NULL, of = "restricted_mean", at = NULL, method = "safe",
                       alpha = NULL, rng = 0, tail = NULL, background = NULL, group = NULL) {
  if (is.character(fit_b)) { # the quantity, in the second place
    if (is.numeric(of)) at <- of
    of <- fit_b
    fit_b <- NULL
  }
  named <- if (!missing(method)) method
  if (identical(of, "incidence")) {
    others <- list(
      fit_b = fit_b, method = named, tail = tail, background = background, group = group
    )
    do.call(no_extras, Filter(length, others))
    return(incidence_difference(fit_a, at, alpha))
  }
  if (!inherits(fit_a, "shape_comparison")) {
    return(difference_of_fits(fit_a, fit_b, of, at, method, alpha, rng, tail, background))
  }
  if (length(c(fit_b, alpha))) fail("A comparison has its own groups and `alpha`.")
  ask_comparison(
    fit_a, "difference", group,
    of = of, at = at, method = named, tail = tail,
    background = sent_backgrounds(background, rows_in(fit_a))
  )
}

difference_of_fits <- function(fit_a, fit_b, of, at, method, alpha, rng, tail, background) {
  fits <- c(whole_fits(fit_a), if (!is.null(fit_b)) whole_fits(fit_b))
  if (length(fits) != 2) {
    fail(
      "A difference needs two groups, and there are ", length(fits), ".",
      if (length(fits) > 2) " Choose two by number or name, as in difference(fit[c(1, 3)])."
    )
  }
  strata <- lapply(fits, `[[`, "data")
  names(strata) <- vapply(fits, function(one) one$model$label, "")
  found <- bridge(
    "difference",
    fits = fits, of = of, at = at, method = method, alpha = alpha,
    rng = rng, tail = tail, background = sent_backgrounds(background, strata)
  )
  quantity <- paste0("The difference in ", gsub("_", " ", of), of_which_causes(fit_a), ":")
  annotated(as.data.frame(found$frame), paste(quantity, found$assumes))
}

# Median, survival and restricted mean of each stratum, and with several the log-rank test.
side_by_side <- function(fit, at = NULL, method = NULL) {
  if (identical(method, "pointwise")) method <- NULL # a median or a mean has none
  found <- bridge("compare", fits = whole_fits(fit), at = at, method = method)
  frame <- as.data.frame(found$frame)[-1]
  if (has_strata(fit)) rownames(frame) <- names(fit$strata)
  annotated(frame, found$assumes)
}
