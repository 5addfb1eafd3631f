#' Relate the risk to covariates
#'
#' Cox's model, in which an effect may be straight, smooth or held to a shape, with a smooth
#' baseline. With every term `linear()`, the ratios are those of [survival::coxph()], with weights
#' counted as repeated rows.
#'
#' @inheritParams shape_fit
#' @param formula Such as `Surv(time, status) ~ rises(nodes) + linear(age) + rx + strata(site)`.
#'   The shapes are `linear()`, `smooth()`, `rises()`, `falls()`, `hump()` and `bathtub()`: each is
#'   that of the risk as the covariate grows. A bare number with over six values is smooth, and any
#'   other is linear. An `ordered()` factor may have a shape. `Surv(start, stop, status)`, with
#'   `id`, takes covariates that change.
#' @param shape That of the risk over time, for like units: `"ifr"`, `"dfr"`, `"hump"`,
#'   `"bathtub"` or `"smooth"`. By default the data choose.
#' @param alpha The chance of a false claim, and 1 less the confidence of the limits.
#' @param file If given, the regression is also written there as one HTML page.
#' @param rng The seed of the simulations. With the default, R and Python give the same numbers.
#' @param ... For the page: `title`, `wording`, `at`, `forecast` and `tail`, as in [assess()].
#' @param model,object A result of `fit_regression()`.
#' @param name A covariate, as the summary names it.
#' @param at,reference Its values, and the one that they are set against. By default these are each
#'   of a few values or levels against the first, or five quantiles against the median.
#' @param newdata A data frame or list of units. If it has the data's column of weights, `at()` and
#'   [forecast()] use those.
#' @param label The curve's name, for plots and differences.
#' @param type `"survival"`; `"risk"`, the hazard over that at the mean of the effects; or
#'   `"median"`, which is `Inf` if it lies past the data.
#' @param times Those at which to give survival.
#' @param conditional_after The age that each unit has reached. Times then count from it.
#' @param tail A scenario for times past the data: `"constant"` or `"weibull"`.
#' @return A list with `verdict`; `summary`, with a row to a term; and `levels`, with the ratio of
#'   every level of the factors that have several. In `summary`, the ratio is of its `contrast`, and
#'   `pattern` is what is shown of the risk, whatever shape was named. `p_value` is against no
#'   effect, `p_linear` against a straight line, and `p_constant` against the same effect at all
#'   times.
#'
#'   `effect()` gives hazard ratios with limits. `at()` gives the curve of one unit, or the average
#'   of several, as a [shape_fit()] whose limits are model limits. `predict()` gives a value to a
#'   unit; for survival, a matrix with a row to a unit. [forecast()] takes the result too.
#' @examplesIf shapebridge_available()
#' gbsg <- survival::gbsg
#' model <- fit_regression(Surv(rfstime, status) ~ rises(nodes) + age + hormon, gbsg)
#' model
#' effect(model, "nodes", at = c(5, 10), reference = 1)
#' estimate(at(model, list(nodes = 3, age = 60, hormon = 1)), "survival", 1825)
#' plot(model)
#' @export
fit_regression <- function(formula, data, shape = NULL, weights, subset, na.action, id,
                           start.time = NULL, grouped = FALSE, unit = NULL, alpha = 0.05,
                           file = NULL, rng = 0, ...) {
  call <- match.call()
  needs_file(file, ...)
  model <- read_covariates(formula, if (!missing(data)) data, call, parent.frame(), effect_shapes)
  model$options <- c(model$options, list(shape = shape, alpha = alpha, rng = rng))
  page <- if (!is.null(file)) path.expand(file)
  reply <- bridge("fit_regression", data = model$data, options = model$options, file = page, ...)
  reply[c("summary", "levels")] <- lapply(reply[c("summary", "levels")], as_frame)
  rownames(reply$summary) <- reply$summary$term
  structure(c(reply, model), class = "shape_regression")
}

needs_file <- function(file, ...) {
  if (is.null(file) && ...length()) {
    fail("Unused argument: ", toString(...names()), ". Options for the page need `file` too.")
  }
}

# The rows of a model with covariates, and all that it must keep to read new units in the same way.
read_covariates <- function(formula, given, call, env, shapes) {
  asked <- read_terms(formula, given, shapes)
  found <- from_formula(asked$formula, call, env, side = as_covariates(asked$names))
  rows <- with_options(found, call, env)$strata[[1]]
  rows$left_out <- missing_rows(found)
  kept <- list(
    call = call, data = rows, names = asked$names,
    options = list(terms = asked$terms, layers = if (length(asked$layers)) I(asked$layers)),
    formula = formula, frame_terms = attr(found$strata, "terms"),
    na.action = found$na.action, version = fit_format,
    rows = attr(found$strata, "rows"),
    variables = if (is.null(given)) all.vars(asked$formula[[3]]) else names(given)
  )
  kept$relative <- are_relative(kept$frame_terms, rows$columns, given, kept$rows)
  kept
}

checked_regression <- function(model, kinds = "regression") {
  if (!inherits(model, paste0("shape_", kinds))) fail("This must come from fit_", kinds[1], "().")
  if (!isTRUE(model$version <= fit_format)) {
    fail("This result was saved by a later version of shapebridge: upgrade to use it.")
  }
  model
}

ask_regression <- function(model, question, ...) {
  model <- checked_regression(model)
  bridge("ask_regression", data = model$data, options = model$options, question = question, ...)
}

#' @rdname fit_regression
#' @export
effect <- function(model, name, at = NULL, reference = NULL) {
  plain <- function(x) if (is.factor(x) || is.logical(x)) as.character(x) else x
  at <- plain(at)
  found <- ask_regression(model, "effect", name = name, at = at, reference = plain(reference))
  annotated(as.data.frame(found$frame), found$assumes)
}

#' @rdname fit_regression
#' @export
at <- function(model, newdata, label = NULL) {
  model <- checked_regression(model, c("regression", "accelerated"))
  asked <- list(
    shape = "regression", alpha = model$options$alpha, regression = model$options,
    units = sent_units(model, newdata)
  )
  found <- bridge("curve_at", data = model$data, model = asked)
  stratum <- list(data = model$data, summary = found$summary)
  strata <- stats::setNames(list(stratum), "")
  fit <- new_shape_fit(model$call, asked, strata, label = c(label, found$label)[1])
  fit$reading <- model$reading
  fit
}

#' @rdname fit_regression
#' @export
predict.shape_regression <- function(object, newdata, type = c("survival", "risk", "median"),
                                     times = NULL, conditional_after = NULL, tail = NULL, ...) {
  no_extras(...)
  type <- match.arg(type)
  asked <- list(times = times, tail = tail, conditional_after = conditional_after)
  taken <- list(survival = names(asked), median = "conditional_after")[[type]]
  do.call(no_extras, Filter(Negate(is.null), asked[!names(asked) %in% taken]))
  units <- if (missing(newdata)) {
    object$data$columns
  } else {
    sent_units(object, newdata, with_layers = type != "risk")
  }
  found <- do.call(ask_regression, c(list(object, type, units = units), asked))
  rows <- if (missing(newdata)) object$rows else rownames(as.data.frame(newdata))
  found <- if (type == "survival") {
    matrix(found$values, ncol = length(found$times), dimnames = list(rows, found$times))
  } else {
    stats::setNames(found, rows)
  }
  if (missing(newdata)) stats::napredict(object$na.action, found) else found
}

forecast_units <- function(model, in_use, age_col, ...) {
  ages <- if (is.character(age_col) && length(age_col) == 1) in_use[[age_col]]
  if (!is.null(in_use) && is.null(ages)) fail("`age_col` must name the column of the units' ages.")
  units <- if (!is.null(in_use)) sent_units(model, in_use, ages)
  found <- ask_regression(model, "forecast", units = units, ...)
  frame <- as.data.frame(found[c("expected", "lower", "upper", "beyond", "advice", "method")])
  rows <- if (is.null(in_use)) model$rows[found$rows] else rownames(in_use)
  frame$chances <- I(list(stats::setNames(found$chances, rows)))
  structure(frame, class = c("shape_decision", "data.frame"))
}

#' @export
print.shape_regression <- function(x, digits = 3, ...) {
  unused(...)
  writeLines(c(strwrap(x$verdict), ""))
  print(x$summary[-1], digits = digits)
  print_reading(c(if (nzchar(x$note)) x$note, x$reading))
  invisible(x)
}

#' @export
summary.shape_regression <- function(object, ...) {
  no_extras(...)
  structure(list(model = object), class = "summary.shape_regression")
}

#' @export
print.summary.shape_regression <- function(x, digits = 3, ...) {
  print(x$model, digits = digits, ...)
  if (nrow(x$model$levels)) {
    cat("\nEach level of the factors:\n")
    print(x$model$levels, digits = digits, row.names = FALSE)
  }
  invisible(x)
}

#' @export
as.data.frame.shape_regression <- function(x, ...) as.data.frame(x$summary, ...)

#' @importFrom stats coef nobs
#' @export
coef.shape_regression <- function(object, ...) {
  fail("A smooth effect has no one coefficient. Use the `summary` element, effect() or tidy().")
}

#' @export
nobs.shape_regression <- function(object, ...) object$n

# A factor has a row to each level, with the p-values of the whole term.
#' @exportS3Method generics::tidy
tidy.shape_regression <- function(x, ...) {
  unused(...)
  each <- lapply(x$summary$term, function(term) {
    levels <- x$levels[x$levels$term == term, ]
    row <- x$summary[x$summary$term == term, ]
    if (nrow(levels)) cbind(levels, row[-seq_along(levels)], row.names = NULL) else row
  })
  frame <- as_tidy(do.call(rbind, each))
  names(frame)[names(frame) == "hazard_ratio"] <- "estimate"
  frame
}

#' @exportS3Method generics::glance
glance.shape_regression <- function(x, ...) {
  unused(...)
  data.frame(nobs = x$n, events = x$events, verdict = x$verdict)
}
