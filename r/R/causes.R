#' Several causes of failure, each with its own shape
#'
#' `fit_causes()` says what each cause's risk does, and which dominates when. `incidence()` gives
#' the share that fail of each. `without()` gives life with some causes removed, which assumes that
#' the causes are independent; its estimates also have bounds that need no such assumption.
#'
#' @inheritParams shape_fit
#' @inheritParams assess
#' @param formula Such as `Surv(time, status) ~ 1`, where `status` is a factor whose first level
#'   means censored. With `~ arm`, the groups are compared on each cause, and with
#'   `+ strata(site)` only within each site.
#' @param shapes A shape for some causes, as in `c(wear = "ifr")`, or one for all. It is taken to
#'   hold past the data. Any other cause gets the shape that its data show.
#' @param reference The group that the others are compared with; by default the first.
#' @param alpha The chance of any false trend, and 1 less the confidence of limits.
#' @param file If given, the result is also written there as one HTML page.
#' @param rng The seed for the comparison of groups.
#' @param x A result of `fit_causes()`.
#' @param at Times; by default the verdict's.
#' @param causes The names of one or more causes.
#' @param ... For the page: `title`, `wording`, `at` and the other options of [assess()].
#' @return A list with `verdict`; `summary`, with a row to a cause; `overall`, a [shape_fit()] of
#'   all causes together; `fits`, one for each cause's hazard; and with groups, `gray_p`, of
#'   Gray's test of each cause's incidence, and `comparisons`, of the hazards.
#'   `difference(x, of = "incidence", at = )` gives the groups' difference in incidence.
#'   The result stands for `overall` in [estimate()] and the decisions, and `x[["wear"]]` is that
#'   cause's fit. With groups, the fits, plots and incidences are of each, and `summary` is of all
#'   together. `lines()` adds each cause's incidence to a plot, such as that of a `survfit`.
#' @examplesIf shapebridge_available()
#' melanoma <- MASS::Melanoma
#' melanoma$end <- factor(melanoma$status, c(2, 1, 3), c("alive", "cancer", "other"))
#' causes <- fit_causes(Surv(time, end) ~ 1, melanoma, unit = "days")
#' causes
#' incidence(causes, at = c(1825, 3650))
#' estimate(without(causes, "other"), "survival", at = 3650)
#' @export
fit_causes <- function(formula, data, weights, subset, na.action, id, shapes = NULL,
                       reference = NULL, start.time = NULL, grouped = FALSE, unit = NULL,
                       alpha = 0.05, file = NULL, rng = 0, ...) {
  call <- match.call()
  lifetimes <- read_lifetimes(formula, call, parent.frame(), within = TRUE, read = cause_columns)
  strata <- lifetimes$strata
  causes <- list(
    shapes = shapes_for(shapes, levels(strata[[1]]$cause)), alpha = alpha, rng = rng,
    reference = if (length(strata) > 1 && !is.null(reference)) chosen_group(strata, reference)
  )
  model <- list(shape = "causes", alpha = alpha, causes = causes)
  stored <- lapply(strata, function(rows) list(data = rows))
  if (length(strata) > 1) {
    model$whole <- as_groups(strata, if (length(strata[[1]]$key$levels) > 1) bare_names(strata))
    stored <- Map(c, stored, group = seq_along(strata))
  }
  if (is.null(file) && ...length()) fail("Further options are for the page: give `file` too.")
  if (!inherits(list(...)$background, c("NULL", "shape_background"))) {
    fail("The page's numbers are of all the groups together, so give it one Background().")
  }
  page <- if (!is.null(file)) path.expand(file)
  asked <- list(data = strata[[1]], model = model, file = page, ...)
  asked$fleet <- sent_fleet(asked$fleet)
  found <- do.call(bridge, c("fit_causes", asked))
  names <- found$summary$cause
  parts <- stats::setNames(found$parts, names(strata))
  whole <- new_shape_fit(call, model, stored)
  fits <- Map(function(name, place) {
    part_of_causes(whole, name, lapply(parts, function(part) part$each[[place]]), only = name)
  }, names, seq_along(names))
  pictures <- function(name) by_stratum(lapply(parts, function(part) as.data.frame(part[[name]])))
  structure(
    list(
      verdict = found$verdict, summary = as.data.frame(found$summary),
      comparisons = if (length(found$comparisons)) as.data.frame(found$comparisons),
      overall = part_of_causes(whole, "all causes", lapply(parts, `[[`, "overall")), fits = fits,
      hazards = pictures("hazards"), stacked = pictures("stacked"), axis = found$axis, version = 2L,
      gray_p = if (length(found$gray_p)) stats::setNames(found$gray_p, names),
      by_group = if (length(found$by_group)) as.data.frame(found$by_group),
      reading = lifetimes$reading
    ),
    class = "shape_causes"
  )
}

cause_columns <- function(y) {
  if (!inherits(y, "Surv") || !attr(y, "type") %in% c("mright", "mcounting")) {
    fail(
      "The status must be a factor whose first level means censored, as in ",
      "Surv(time, factor(status, c(0, 1, 2), c(\"censored\", \"wear\", \"surge\")))."
    )
  }
  names <- attr(y, "states")
  first <- c(attr(y, "inputAttributes")$event$levels[1], if ("1" %in% names) "0", "the lowest")[1]
  y <- unname(unclass(y))
  columns <- list(time = y[, ncol(y) - 1], status = as.double(y[, ncol(y)] > 0))
  columns$cause <- factor(y[, ncol(y)], seq_along(names), names)
  columns$label <- factor(y[, ncol(y)], 0:length(names), c(first, names))
  if (ncol(y) == 3) columns$entry <- y[, 1]
  structure(columns, levels_to_check = list(names = I(names), first = first))
}

shapes_for <- function(shapes, causes) {
  shapes <- unlist(shapes)
  if (length(shapes) == 1 && is.null(names(shapes))) shapes <- sapply(causes, function(x) shapes)
  if (length(shapes) && (is.null(names(shapes)) || !all(names(shapes) %in% causes))) {
    fail("`shapes` must be named by the causes, which are ", toString(causes), ".")
  }
  as.list(shapes[nzchar(shapes)])
}

# A fit with a stratum to each group. Without `summaries`, Python is asked for them.
part_of_causes <- function(fit, label, summaries = NULL, ...) {
  fit[c("model", "label")] <- list(c(fit$model, list(...)), label)
  if (is.null(summaries)) summaries <- each_stratum(fit, "fit")
  fit$strata <- Map(replace, fit$strata, "summary", lapply(summaries, list))
  fit
}

checked_causes <- function(x) {
  if (!inherits(x, "shape_causes")) fail("`x` must come from fit_causes().")
  checked_fit(x)
}

#' @rdname fit_causes
#' @export
incidence <- function(x, at = NULL, alpha = NULL) {
  fit <- checked_causes(x)
  found <- bridge("incidence", data = rows_in(fit)[[1]], model = fit$model, at = at, alpha = alpha)
  annotated(as.data.frame(found$frame), found$assumes)
}

incidence_difference <- function(x, at, alpha) {
  fit <- checked_causes(x)
  rows <- rows_in(fit)[[1]]
  found <- bridge("incidence_difference", data = rows, model = fit$model, at = at, alpha = alpha)
  annotated(as.data.frame(found$frame), found$assumes)
}

#' @rdname fit_causes
#' @export
without <- function(x, causes) {
  label <- paste("without", paste(causes, collapse = " and "))
  part_of_causes(checked_causes(x), label, without = I(as.character(causes)))
}

#' @export
`[[.shape_causes` <- function(x, i, ...) {
  fits <- unclass(x)$fits
  if (is.character(i) && i %in% names(fits)) fits[[i]] else unclass(x)[[i]]
}

#' @export
print.shape_causes <- function(x, digits = 3, ...) {
  unused(...)
  writeLines(c(strwrap(x$verdict), ""))
  table <- x$summary
  table$gray_p <- x$gray_p
  print(table, digits = digits, row.names = FALSE)
  print_reading(x$reading)
  invisible(x)
}

#' @export
summary.shape_causes <- function(object, times = NULL, ...) {
  no_extras(...)
  parts <- list(causes = object, incidence = incidence(object, times))
  structure(parts, class = "summary.shape_causes")
}

#' @export
as.data.frame.summary.shape_causes <- function(x, ...) as.data.frame(x$incidence, ...)

#' @export
print.summary.shape_causes <- function(x, digits = 3, ...) {
  print(x$causes, digits = digits, ...)
  cat("\n")
  if (!is.null(x$causes$comparisons)) {
    print(x$causes$comparisons, digits = digits, row.names = FALSE)
  }
  print(x$incidence, digits = digits, row.names = FALSE)
  invisible(x)
}

#' @rdname tidiers
#' @param times For several causes, the times at which to give the incidences.
#' @exportS3Method generics::tidy
tidy.shape_causes <- function(x, times = NULL, ...) {
  unused(...)
  failures <- lapply(rows_in(checked_causes(x)), function(rows) rows$time[rows$status == 1])
  if (is.null(times)) times <- sort(unique(unlist(failures)))
  as_tidy(incidence(x, times))
}

#' @rdname tidiers
#' @exportS3Method generics::glance
glance.shape_causes <- function(x, ...) {
  data.frame(glance.shape_fit(x$overall, ...), verdict = x$verdict)
}
