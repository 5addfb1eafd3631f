#' Values of a fitted curve
#'
#' @param object,x,fit A `shape_fit`.
#' @param times Times, in any order; by default the observed ones. Past the last observed time
#'   values are `NA`, with a warning, unless the curve has reached 0.
#' @param of,type The quantity; `of` is the name that [plot.shape_fit()] and [estimate()] also
#'   take. A curve that jumps has no hazard, density or odds rate; its hazard is plotted as crude
#'   rates. Bands are for survival, mean
#'   residual life and the hazard.
#' @param conf.int Whether to add limits: the safe ones of [estimate()]. `quantile()` then gives a
#'   list of `quantile`, `lower` and `upper`, as for a `survfit`. `predict()` has them for survival,
#'   cumulative density and hazard, the hazard and the restricted mean.
#' @param method The kind of limits, as for [estimate()]. Naming one also asks for limits.
#' @param probs Shares failed, so that 0.1 gives the time by which a tenth have failed.
#' @param alpha 1 less the band's confidence; by default the fit's.
#' @param n_resamples Draws in the bootstrap behind the band for mean residual life.
#' @param row.names Names for the rows.
#' @param optional,na.rm,... Not used.
#' @return `predict()` gives a data frame with `time` and a column named as `type`. For survival it
#'   also has `kaplan_meier`, and its pointwise `lower` and `upper` widened to hold the fit;
#'   `as.data.frame()` gives the
#'   same at the observed times. `confidence_band()` gives `time`, `lower` and `upper`, which hold
#'   at all times at once. With strata, each has a column `strata`. `quantile()` gives a vector, or
#'   a matrix with a row to a stratum; `Inf` means that the curve does not fall so far.
#' @examplesIf shapebridge_available()
#' fit <- shape_fit(Surv(time, status) ~ 1, survival::stanford2, shape = "dfr")
#' predict(fit, times = c(30, 365))
#' predict(fit, times = c(30, 365), type = "hazard")
#' quantile(fit)
#' confidence_band(fit, times = c(30, 365))
#' @export
predict.shape_fit <- function(object, times = NULL,
                              type = c(
                                "survival", "cumulative_density", "cumulative_hazard", "hazard",
                                "density", "odds_rate", "mean_residual_life", "restricted_mean"
                              ), ..., of = NULL, conf.int = FALSE, method = NULL) {
  no_extras(...)
  named <- one_name(of, if (!missing(type)) type)
  type <- match.arg(named, eval(formals(predict.shape_fit)$type))
  found <- each_stratum(
    object, "predict",
    type = type, times = times, limits = conf.int, method = method
  )
  with_kind(stacked(object, found), limits_kind(object, c(method, if (conf.int) "safe")[1]))
}

# A frame that prints the kind of its limits, if it has any.
with_kind <- function(frame, kind) {
  if (is.null(frame$lower)) {
    return(frame)
  }
  whose <- if (kind == "pointwise") "Kaplan-Meier's pointwise ones" else paste(kind, "ones")
  structure(annotated(frame, paste0("The limits are ", whose, "; see `method`.")), method = kind)
}

one_name <- function(of, older) {
  if (!is.null(of) && !is.null(older)) fail("Name the quantity once, with `of`.")
  c(of, older)
}

#' @rdname predict.shape_fit
#' @export
as.data.frame.shape_fit <- function(x, row.names = NULL, optional = FALSE, ...) {
  do.call(unused, list(...)[setdiff(...names(), "stringsAsFactors")]) # data.frame() passes that
  data.frame(as.list(predict.shape_fit(x)), row.names = row.names)
}

#' @rdname predict.shape_fit
#' @importFrom stats quantile
#' @export
quantile.shape_fit <- function(x, probs = c(0.25, 0.5, 0.75), ..., conf.int = FALSE,
                               method = NULL) {
  no_extras(...)
  if (!is.numeric(probs) || anyNA(probs) || any(probs < 0 | probs > 1)) {
    fail("`probs` must be numbers from 0 to 1.")
  }
  arranged <- function(times) {
    times <- lapply(times, stats::setNames, paste0(100 * probs, "%"))
    if (has_strata(x)) do.call(rbind, times) else times[[1]]
  }
  times <- arranged(each_stratum(x, "quantile", levels = 1 - probs))
  if (!conf.int && is.null(method)) {
    return(times)
  }
  limits <- each_stratum(x, "quantile_limits", at = probs, method = method)
  sides <- lapply(c(lower = "lower", upper = "upper"), function(side) lapply(limits, `[[`, side))
  c(list(quantile = times), lapply(sides, arranged))
}

#' @rdname predict.shape_fit
#' @importFrom stats median
#' @export
median.shape_fit <- function(x, na.rm = FALSE, ...) quantile.shape_fit(x, 0.5, ...)

#' @rdname predict.shape_fit
#' @export
confidence_band <- function(fit, of = c("survival", "mean_residual_life", "hazard"),
                            times = NULL, alpha = NULL, n_resamples = NULL) {
  found <- each_stratum(
    fit, "confidence_band",
    of = match.arg(of), times = times, alpha = alpha, n_resamples = n_resamples, rng = next_seed()
  )
  band <- stacked(fit, lapply(found, `[[`, "frame"))
  if (nzchar(found[[1]]$assumes)) annotated(band, found[[1]]$assumes) else band
}
