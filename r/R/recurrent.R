#' Repairs and other recurrent events
#'
#' `fit_recurrent()` says whether the rate of events rises, falls or turns. `mean_count()` and
#' `rate()` give those with limits, and `forecast(x, period = )` the events to come.
#'
#' @inheritParams fit_regression
#' @param formula Such as `Surv(age, status) ~ 1`, where a row is an event or the end of a unit's
#'   watch; or `Surv(start, stop, status) ~ arm`, to compare the groups' rates. The times may be
#'   dates, and the status may be words such as "repair", "end" and "death".
#' @param id Whose row it is. Without it, all are of one unit.
#' @param weights The number of events at that time.
#' @param shape `"rises"`, `"falls"`, `"hump"`, `"bathtub"` or `"smooth"`; by default the data
#'   choose.
#' @param reference The group that the others are compared with; by default the first.
#' @param until The end of every watch that has no row for its end.
#' @param failed,died The values of the status that are events, and those that are deaths.
#' @param x A result of `fit_recurrent()`.
#' @param at Ages.
#' @return A list with `verdict`; the rate's `pattern`, its `p_value` and its `stretches`;
#'   `power_law`, which has Crow's slope; and `summary`, which with groups has the ratios of their
#'   rates. `predict(x, times)` is `mean_count()`. A forecast has each unit's in its `units`
#'   attribute.
#' @examplesIf shapebridge_available()
#' repairs <- fit_recurrent(Surv(time, status) ~ 1, survival::valveSeat, id = id, unit = "days")
#' repairs
#' mean_count(repairs, at = c(200, 400))
#' forecast(repairs, period = 100, tail = "constant")
#' @export
fit_recurrent <- function(formula, data, id, weights, subset, na.action, shape = NULL,
                          reference = NULL, until = NULL, failed = NULL, died = NULL, unit = NULL,
                          alpha = 0.05, file = NULL, rng = 0, ...) {
  call <- match.call()
  needs_file(file, ...)
  frame <- log_frame(formula, call, parent.frame())
  if (is.null(frame$id)) bridge("require_id", others = id_columns(if (!missing(data)) data))
  is_dated <- inherits(frame$time, c("Date", "POSIXt"))
  days <- function(x) if (inherits(x, c("Date", "POSIXt"))) as.double(as.POSIXct(x)) / 86400 else x
  if (is_dated && is.character(until)) until <- as.Date(until)
  options <- list(
    shape = shape, reference = reference, until = days(until), failed = failed, died = died,
    unit = unit, alpha = alpha, rng = rng, is_dated = is_dated, title = attr(frame, "title")
  )
  rows <- list(
    columns = sent_columns(lapply(frame, days), names(frame)),
    left_out = missing_rows(attributes(frame))
  )
  page <- if (!is.null(file)) path.expand(file)
  reply <- bridge("fit_recurrent", data = rows, options = options, file = page, ...)
  reply[c("summary", "stretches")] <- lapply(reply[c("summary", "stretches")], as_frame)
  reply$power_law <- unlist(reply$power_law)
  kept <- list(call = call, data = rows, options = options, version = fit_format)
  structure(c(reply, kept), class = "shape_recurrent")
}

id_columns <- function(data) {
  names <- unlist(if (length(data)) bridge("possible_ids", names = I(names(data))))
  lapply(as.list(data)[names], function(values) I(as.double(factor(values))))
}

# Surv() is only read, since it would refuse dates, words, and two events at one time.
log_frame <- function(formula, call, env) {
  if (!inherits(formula, "formula") || length(formula) != 3 || !is_surv_call(formula[[2]])) {
    fail("Give a formula, as in Surv(time, status) ~ 1.")
  }
  parts <- as.list(match.call(survival::Surv, formula[[2]]))[-1]
  if (!all(names(parts) %in% c("time", "time2", "event"))) fail("Surv() takes no `type` here.")
  parts <- parts[intersect(c("time", "time2", "event"), names(parts))]
  names(parts) <- list("time", c("time", "event"), c("entry", "time", "event"))[[length(parts)]]
  request <- call[c(1, match(c("data", row_options), names(call), 0))]
  request[[1]] <- quote(stats::model.frame)
  request$formula <- formula[-2]
  request[paste0(".", names(parts))] <- parts
  frame <- eval(request, env)
  dropped <- attr(frame, "na.action")
  if (length(dropped) && is.null(call$na.action)) {
    caution(length(dropped), " row(s) with missing values were left out. See `na.action`.")
  }
  are_own <- grepl("^[(].*[)]$", names(frame))
  groups <- frame[!are_own]
  if (any(grepl("^(survival::)?(cluster|strata)[(]", names(groups)))) {
    fail("The formula may only name groups. Give the units as `id`.")
  }
  Map(refuse_continuous, groups, names(groups))
  found <- stats::setNames(frame[are_own], gsub("[().]", "", names(frame)[are_own]))
  if (length(groups)) found$by <- interaction(groups, sep = ", ", drop = TRUE, lex.order = TRUE)
  if (inherits(found$time, "difftime")) fail("Turn the times into numbers, with as.numeric().")
  structure(found, na.action = dropped, title = if (length(groups) == 1) names(groups))
}

ask_recurrent <- function(x, question, ...) {
  x <- checked_regression(x, "recurrent")
  bridge("ask_recurrent", data = x$data, options = x$options, question = question, ...)
}

#' @rdname fit_recurrent
#' @export
mean_count <- function(x, at) {
  found <- ask_recurrent(x, "mean_count", at = at)
  annotated(as.data.frame(found$frame), paste(unique(found$assumes), collapse = " "))
}

#' @rdname fit_recurrent
#' @export
rate <- function(x, at) {
  found <- ask_recurrent(x, "rate", at = at)
  annotated(as.data.frame(found$frame), paste(unique(found$assumes), collapse = " "))
}

forecast_events <- function(x, ...) {
  found <- ask_recurrent(x, "forecast", ...)
  frame <- as.data.frame(found[c("expected", "lower", "upper", "beyond", "advice", "method")])
  structure(frame, units = as.data.frame(found$units), class = c("shape_decision", "data.frame"))
}

#' @export
predict.shape_recurrent <- function(object, times, ...) {
  no_extras(...)
  mean_count(object, times)
}

#' @export
print.shape_recurrent <- function(x, digits = 3, ...) {
  unused(...)
  print_result(x, x["summary"], digits)
}

#' @export
summary.shape_recurrent <- function(object, times = NULL, ...) {
  no_extras(...)
  if (is.null(times)) object else mean_count(object, times)
}

#' @export
plot.shape_recurrent <- function(x, which = 1:3, ...) {
  unused(...)
  plot_panels(x, which)
}

#' @exportS3Method ggplot2::autoplot
autoplot.shape_recurrent <- function(object, which = 2, ...) {
  unused(...)
  autoplot_panel(object$panels[[which]])
}

#' @exportS3Method generics::tidy
tidy.shape_recurrent <- function(x, ...) {
  unused(...)
  frame <- as_tidy(x$summary)
  if (!is.null(frame$rate_ratio)) names(frame)[1:2] <- c("term", "estimate")
  frame
}

#' @exportS3Method generics::glance
glance.shape_recurrent <- function(x, ...) {
  unused(...)
  data.frame(nobs = x$n, x[c("events", "pattern")], p.value = x$p_value, verdict = x$verdict)
}
