fit_format <- 3L

#' Fit a survival curve under an ageing class
#'
#' The fit is a plain list that holds its data and options, so [saveRDS()] keeps it whole. Printing
#' needs only R; values at new times are computed afresh by the Python library. A stratum that
#' cannot be fitted is named in a warning, and the others are kept.
#'
#' @param formula A formula such as `Surv(time, status) ~ arm` or `Surv(entry, exit, status) ~ 1`.
#'   A `Surv` object, a Kaplan-Meier `survfit`, a `shape_fit`, numeric failure times, or the
#'   result of [from_life_table()] or [from_nevada()] also serve.
#'   Inspection data, as `Surv(lower, upper, type = "interval2")` or its kin, go with the shapes
#'   `"ifr"`, `"dfr"`, `"bathtub"`, `"hump"`, `"smooth"` and `"none"`.
#'   A `difftime` is read in its own unit.
#' @param data,subset,na.action As in [survival::survfit()]. Rows left out for missing values give
#'   a warning unless you set `na.action`.
#' @param weights Frequencies: weight 3 is the same as three rows.
#' @param shape For wear-out, from narrow to wide: `"log-concave"`, `"ifr"`, `"ifra"`, `"nbu"`,
#'   `"dmrl"`, `"nbue"`, `"ior"`. For improvement: `"dor"`, `"dfr"`, `"dfra"`, `"nwu"`, `"imrl"`,
#'   `"nwue"`. Also `"bathtub"` and `"hump"`; `"smooth"` for a smooth hazard of no set shape;
#'   `"none"` for Kaplan-Meier; and `"interpolated"` for its cumulative hazard joined up over equal
#'   intervals.
#' @param smooth For `"ifr"`, `"dfr"`, `"bathtub"` and `"hump"`: whether to fit a smooth hazard of
#'   that shape in place of steps. Only for `"hump"` is that the default.
#' @param horizon For `"ifra"`, `"dfra"`, `"nbu"`, `"nwu"` and `"interpolated"`: the curve is
#'   Kaplan-Meier's from this time on. By default the last time with a well-filled risk set.
#' @param between For `"dmrl"` and `"imrl"`: two times between which to impose the shape.
#' @param method For `"dmrl"`: `"projection"`, the default, or `"npmle"`, which is biased at any
#'   sample size. In `summary()`, the kind of limits, as for [estimate()].
#' @param bandwidth For `"ior"` and `"dor"`: a number or `"auto"`, to smooth the odds rate.
#' @param intervals For `"interpolated"`: the number of intervals.
#' @param alpha 1 less the confidence of intervals and bands.
#' @param label Name of the curve in a legend, if there are no strata.
#' @param id The unit to which each row belongs, found in `data`. Rows that meet end to end are
#'   joined, and units are counted as units. A unit that fails twice is refused.
#' @param grouped Whether to read each failure time as the end of a cell in which the failure came.
#'   `TRUE` finds the cells from the times; a number gives their width.
#' @param unit The unit of the times, such as `"days"`, for sentences and axes.
#' @param start.time A later origin, as in [survival::survfit()]: everything is then conditional on
#'   reaching this time.
#' @return A `shape_fit`. Each element of its `strata` has `data` and `summary`; the second holds
#'   `n`, `events`, `median`, `mean` and `horizon`, and where they apply `log_likelihood`,
#'   `bandwidth`, `knots`, `valley` and `turning_point`. `version` numbers this stored format.
#' @seealso [estimate()], [predict.shape_fit()], [plot.shape_fit()], [assess()]
#' @examplesIf shapebridge_available()
#' fit <- shape_fit(Surv(time, status) ~ sex, survival::lung, shape = "ifra")
#' fit
#' summary(fit, times = c(180, 365))
#' @export
shape_fit <- function(formula, data, shape, weights, subset, na.action, horizon = NULL,
                      between = NULL, method = NULL, bandwidth = NULL, intervals = NULL,
                      alpha = 0.05, label = NULL, id, start.time = NULL, smooth = NULL,
                      grouped = FALSE, unit = NULL) {
  if (missing(shape)) fail("Give the shape by name, as in shape = \"ifr\". See assess() to choose.")
  call <- match.call()
  lifetimes <- read_lifetimes(formula, call, parent.frame())
  model <- Filter(Negate(is.null), list(
    shape = shape, alpha = alpha, horizon = horizon, between = between, method = method,
    bandwidth = bandwidth, intervals = intervals, smooth = smooth
  ))
  strata <- Map(function(rows, name) {
    tryCatch(
      list(data = rows, summary = bridge("fit", data = rows, model = model, stratum = name)),
      shapebridge_error = function(e) if (inherits(e, "shapebridge_bug")) stop(e) else e
    )
  }, lifetimes$strata, names(lifetimes$strata))
  failed <- vapply(strata, inherits, NA, "error")
  if (all(failed)) stop(strata[[1]])
  for (error in strata[failed]) caution("Not fitted: ", conditionMessage(error))
  strata <- strata[!failed]
  origins <- signif(range(vapply(strata, function(stratum) stratum$summary$origin, 0)), 6)
  if (origins[1] < origins[2]) {
    caution(
      "The strata's earliest entries run from ", origins[1], " to ", origins[2], ". Each curve is ",
      "conditional on reaching its own, so to compare them give one `start.time`."
    )
  }
  if (!is.null(label) && nzchar(names(strata)[1])) caution("`label` is not used with strata.")
  fit <- new_shape_fit(call, model, strata, lifetimes$na.action, label)
  unfitted <- vapply(lifetimes$strata[failed], function(rows) length(rows[[1]]), 0)
  fit$reading <- paste(c(lifetimes$reading, sprintf(
    "That includes the %d rows of %s, which could not be fitted.", unfitted, names(unfitted)
  )), collapse = " ")
  fit
}

new_shape_fit <- function(call, model, strata, na.action = NULL, label = NULL) {
  structure(
    list(
      version = fit_format, call = call, model = model, strata = strata, na.action = na.action,
      label = if (is.null(label)) model$shape else label
    ),
    class = "shape_fit"
  )
}

# An assessment stands for its recommended fit. Those of strata may differ in shape.
checked_fit <- function(fit) {
  if (inherits(fit, "shape_comparison")) fit <- fit$fits
  if (inherits(fit, "shape_causes")) fit <- fit$overall
  if (inherits(fit, "shape_assessment")) {
    fit <- fit$fit
    if (is.null(fit$model$basis)) fit$model$basis <- "chosen" # stored when the data always chose
  }
  if (inherits(fit, "shape_assessments")) {
    strata <- lapply(fit, function(one) {
      c(one$fit$strata[[1]], list(model = checked_fit(one)$model))
    })
    fit <- new_shape_fit(fit[[1]]$fit$call, fit[[1]]$fit$model, strata)
  }
  if (!inherits(fit, "shape_fit")) fail("`fit` must come from shape_fit() or assess().")
  if (!isTRUE(fit$version <= fit_format)) {
    fail("This fit was saved by a later version of shapebridge: upgrade to use it.")
  }
  fit
}

rows_in <- function(fit) lapply(checked_fit(fit)$strata, `[[`, "data")

has_strata <- function(fit) nzchar(names(checked_fit(fit)$strata)[1])

model_for <- function(fit, stratum) {
  c(if (is.null(stratum$model)) fit$model else stratum$model, group = stratum$group)
}

# One Python operation on each stratum.
each_stratum <- function(fit, operation, ..., background = NULL) {
  fit <- checked_fit(fit)
  Map(function(stratum, name, people) {
    bridge(
      operation,
      data = stratum$data, model = model_for(fit, stratum), ..., background = people, stratum = name
    )
  }, fit$strata, names(fit$strata), backgrounds_for(background, rows_in(fit)))
}

stacked <- function(fit, pieces) {
  frames <- lapply(pieces, as.data.frame)
  if (!has_strata(fit)) {
    return(frames[[1]])
  }
  by_stratum(frames)
}

by_stratum <- function(frames, levels = names(frames)) {
  result <- do.call(rbind, unname(frames))
  result$strata <- factor(rep(names(frames), vapply(frames, nrow, 0L)), levels)
  result
}

no_extras <- function(...) {
  if (...length()) fail("Unused argument: ", toString(names(list(...))), ".")
}

# For methods that R itself may call with arguments of its own.
unused <- function(...) {
  if (...length()) caution("Not used: ", toString(names(list(...))), ".")
}

# Enough digits that no share is shown as all, which significant digits can do only near 1.
digits_for <- function(shares, digits) {
  short <- 1 - shares[which(shares < 1)]
  min(max(digits, ceiling(-log10(short))), 15)
}

#' @rdname shape_fit
#' @param x,object A `shape_fit`.
#' @param digits Significant digits to print.
#' @param rmean A time to which to restrict the mean; `"shared"` for the last that all strata
#'   reach; `"individual"`, the default, for each one's own last time; or `"none"`. `"common"` is
#'   another name for `"shared"`. In the survival package it means the latest time of any stratum,
#'   where the others' curves are not known.
#' @param ... Not used.
#' @export
print.shape_fit <- function(x, digits = 4, ..., rmean = "individual") {
  unused(...)
  facts <- with_means(checked_fit(x), rmean)
  shapes <- vapply(facts, `[[`, "", "description")
  if (length(unique(shapes)) > 1) shapes <- paste0("for ", names(facts), ": ", shapes)
  whose <- if (!is.null(x$model$regression)) paste("Predicted by a regression:", x$label)
  writeLines(c(whose, paste("Shape", unique(shapes)), ""))
  columns <- c("n", "events", "median", "mean", "horizon", "bandwidth", "log_likelihood")
  values <- lapply(facts, function(fact) unlist(fact[columns]))
  columns <- intersect(columns, unlist(lapply(values, names))) # strata can have different ones
  rows <- do.call(rbind, lapply(values, function(row) stats::setNames(row[columns], columns)))
  rows[rows[, "median"] == Inf, "median"] <- NA # not reached
  print(as.data.frame(rows), digits = digits, row.names = has_strata(x))
  for (i in seq_along(facts)) {
    print_notes(facts[[i]], if (has_strata(x)) paste0(" for ", names(facts)[i]), digits)
  }
  if (length(unique(lapply(facts, `[[`, "mean_is"))) > 1) {
    cat("These means stop at different times. To compare them, use rmean = \"shared\".\n")
  }
  if (identical(rmean, "common") && length(facts) > 1) {
    cat("That is the last time that all strata reach. survfit's \"common\" is the latest of any.\n")
  }
  if (length(x$na.action)) cat(stats::naprint(x$na.action), "\n")
  print_reading(x$reading)
  invisible(x)
}

print_notes <- function(fact, where, digits) {
  kind <- fact$mean_is
  peak <- if (is.null(fact$valley)) signif(c(fact$turning_point, NA)[1], digits)
  valley <- paste(signif(as.double(fact$valley), 7), collapse = " to ")
  origin <- signif(fact$origin, digits)
  if (origin > 0) cat("Survival", where, " is conditional on reaching ", origin, ".\n", sep = "")
  if (!is.null(kind)) cat("The mean", where, " is ", kind, ".\n", sep = "")
  if (nzchar(valley)) cat("The hazard", where, " is lowest from ", valley, ".\n", sep = "")
  if (isFALSE(fact$certified)) cat("The maximum", where, " is not certified.\n", sep = "")
  if (isTRUE(peak >= 0)) cat("The hazard", where, " is highest near ", peak, ".\n", sep = "")
}

is_shared <- function(rmean) identical(rmean, "shared") || identical(rmean, "common")

with_means <- function(fit, rmean) {
  facts <- lapply(fit$strata, `[[`, "summary")
  if (is_shared(rmean)) rmean <- common_end(fit)
  if (identical(rmean, "individual")) {
    return(facts)
  }
  if (identical(rmean, "none")) {
    return(lapply(facts, function(fact) fact[!names(fact) %in% c("mean", "mean_is")]))
  }
  if (!is.numeric(rmean) || length(rmean) != 1) {
    fail("`rmean` must be one time, \"shared\", \"individual\" or \"none\".")
  }
  Map(function(fact, found) {
    fact[c("mean", "mean_is")] <- list(found$restricted_mean, paste("restricted to", rmean))
    fact
  }, facts, each_stratum(fit, "predict", type = "restricted_mean", times = rmean))
}

#' @rdname shape_fit
#' @param times Times at which to tabulate the curve; by default five of the failure times.
#' @export
summary.shape_fit <- function(object, times = NULL, ..., rmean = "individual", method = NULL) {
  no_extras(...)
  pieces <- Map(function(stratum, name) {
    failed <- stratum$data$status == 1
    failed <- failed & stratum$data$time >= stratum$summary$origin
    if (!is.null(stratum$data$weights)) failed <- failed & stratum$data$weights > 0
    usual <- stats::quantile(stratum$data$time[failed], c(0.1, 0.25, 0.5, 0.75, 0.9), type = 1)
    if (!any(failed)) usual <- stratum$summary$end
    if (!is.null(stratum$summary$times)) usual <- stratum$summary$times
    at <- if (is.null(times)) unique(usual) else times
    bridge(
      "predict",
      data = stratum$data, model = model_for(object, stratum), type = "survival", times = at,
      method = method, stratum = name
    )
  }, checked_fit(object)$strata, names(object$strata))
  groups <- side_by_side(object, if (is.numeric(rmean)) min(rmean, common_end(object)), method)
  parts <- list(fit = object, table = stacked(object, pieces), rmean = rmean, groups = groups)
  parts$method <- limits_kind(object, method)
  structure(parts, class = "summary.shape_fit")
}

#' @export
as.data.frame.summary.shape_fit <- function(x, ...) as.data.frame(x$table, ...)

#' @export
print.summary.shape_fit <- function(x, digits = 4, ...) {
  unused(...)
  print(x$fit, digits = digits, rmean = c(x$rmean, list("individual"))[[1]])
  cat("\n")
  if (!is.null(x$groups)) {
    columns <- setdiff(names(x$groups), c("n", "failures", "at", "log_rank_p"))
    shown <- t(vapply(x$groups[columns], format, character(nrow(x$groups)), digits = digits))
    names <- list(columns, if (has_strata(x$fit)) rownames(x$groups) else "")
    print(noquote(matrix(shown, length(columns), dimnames = names)), right = TRUE)
    writeLines(c(strwrap(attr(x$groups, "assumes")), ""))
  }
  print(x$table, digits = digits_for(x$table$survival, digits), row.names = FALSE)
  level <- 100 * (1 - x$fit$model$alpha)
  kind <- c(x$method, limits_kind(x$fit))[1]
  whose <- if (kind == "pointwise") "Kaplan-Meier's pointwise" else kind
  cat("Limits are ", whose, " ", level, "% ones, widened to hold the fit.\n", sep = "")
  invisible(x)
}
