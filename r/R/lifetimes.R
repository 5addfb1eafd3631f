# From whatever holds the data to a list of strata, each a list of plain numeric columns.

#' @importFrom survival Surv
#' @export
survival::Surv

#' @importFrom survival strata
#' @export
survival::strata

read_lifetimes <- function(x, call, env) {
  if (inherits(x, "formula")) {
    return(from_formula(x, call, env))
  }
  if (inherits(x, c("survfit", "shape_fit"))) {
    if (any(c("data", "weights", "subset", "na.action") %in% names(call))) {
      fail("A fit holds its own data: leave out `data`, `weights`, `subset` and `na.action`.")
    }
    return(if (inherits(x, "survfit")) from_survfit(x, env) else from_fit(x))
  }
  data <- eval(call$data, env)
  if (is.atomic(data) && !is.null(data)) {
    fail("The second argument is `data`. Give times and events together, as Surv(time, status).")
  }
  holder <- list2env(list(.lifetimes = x), parent = env)
  from_formula(stats::as.formula(".lifetimes ~ 1", holder), call, env)
}

from_fit <- function(fit) list(strata = lapply(checked_fit(fit)$strata, `[[`, "data"))

from_formula <- function(formula, call, env) {
  if (length(formula) != 3) fail("The formula needs a response, as in Surv(time, status) ~ 1.")
  request <- call[c(1, match(c("data", "weights", "subset", "na.action"), names(call), 0))]
  request[[1]] <- quote(stats::model.frame)
  request$formula <- formula
  frame <- withCallingHandlers(
    eval(request, env),
    warning = function(w) refuse_recoding(w, formula, eval(call$data, env))
  )
  dropped <- attr(frame, "na.action")
  if (length(dropped) && is.null(call$na.action)) {
    caution(length(dropped), " row(s) with missing values were left out. See `na.action`.")
  }
  columns <- response_columns(frame[[1]])
  columns$weights <- stats::model.weights(frame)
  check_rows(columns, frame)
  groups <- frame[setdiff(names(frame)[-1], "(weights)")]
  factors <- attr(attr(frame, "terms"), "factors")
  used <- if (length(factors)) rowSums(factors)[-1] > 0 else logical(length(groups))
  odd <- !used | grepl("^(survival::)?(cluster|frailty|tt)\\(", names(groups))
  if (any(odd)) fail("The formula may only name groups, so remove ", names(groups)[odd][1], ".")
  list(strata = split_strata(columns, groups), na.action = dropped)
}

# Surv() turns impossible rows into NA with a warning, and na.omit would then hide them.
refuse_recoding <- function(condition, formula, data) {
  text <- conditionMessage(condition)
  if (grepl("Invalid status", text)) {
    fail("The status has several codes. Choose one cause, as in Surv(time, status == 1).")
  }
  if (grepl("Stop time must be", text)) {
    parts <- match.call(survival::Surv, formula[[2]])
    ends <- lapply(list(parts$time, parts$time2), eval, data, environment(formula))
    late <- which(ends[[1]] > ends[[2]])
    if (length(late)) fail("Entry is after exit in row ", late[1], ": check their origins.")
  }
}

response_columns <- function(y) {
  if (inherits(y, "difftime")) y <- as.numeric(y) # in its own unit, as Surv() does
  if (!inherits(y, "Surv")) {
    if (!is.numeric(y) || !is.null(dim(y))) {
      fail("Give the data as Surv(time, status), a survfit object, or numeric failure times.")
    }
    return(list(time = as.double(y), status = rep(1, length(y))))
  }
  type <- attr(y, "type")
  if (!type %in% c("right", "counting")) {
    fail("Surv data of type \"", type, "\" cannot be used: only right censoring of one cause can.")
  }
  y <- unname(unclass(y))
  if (type == "right") {
    return(list(time = y[, 1], status = y[, 2]))
  }
  list(time = y[, 2], status = y[, 3], entry = y[, 1])
}

# Checked here, where a row still has the name that the user knows it by.
check_rows <- function(columns, frame) {
  if (!nrow(frame)) fail("There are no rows to fit.")
  for (name in names(columns)) {
    values <- columns[[name]]
    if (!is.numeric(values)) fail("`", name, "` must be numeric.")
    bad <- which(!is.finite(values) | values < 0)
    if (length(bad)) {
      fail(
        "`", name, "` has ", values[bad[1]], " in row ", rownames(frame)[bad[1]],
        ": values must be finite and not negative. Correct the row or remove it."
      )
    }
  }
}

split_strata <- function(columns, groups) {
  if (!length(groups)) {
    return(stats::setNames(list(columns), ""))
  }
  if (anyNA(groups)) fail("A grouping variable is NA: use na.action = na.omit.")
  labelled <- all(startsWith(names(groups), "strata("))
  stratum <- survival::strata(groups, shortlabel = labelled)
  lapply(split(seq_along(stratum), stratum, drop = TRUE), function(i) lapply(columns, `[`, i))
}

from_survfit <- function(fit, env) {
  unusable <- inherits(fit, c("survfitcox", "survfitms")) || !is.null(fit$start.time)
  if (unusable || !isTRUE(fit$type %in% c("right", "counting"))) {
    fail("Only a Kaplan-Meier survfit of right-censored data, with no start.time, can be used.")
  }
  if (fit$type == "counting") {
    return(from_survfit_call(fit, env))
  }
  sizes <- if (is.null(fit$strata)) stats::setNames(length(fit$time), "") else fit$strata
  rows <- split(seq_along(fit$time), rep(seq_along(sizes), sizes))
  list(strata = stats::setNames(lapply(rows, function(i) {
    list(
      time = rep(fit$time[i], 2),
      status = rep(c(1, 0), each = length(i)),
      weights = c(fit$n.event[i], fit$n.censor[i])
    )
  }), names(sizes)))
}

# The object does not keep entry times, so its data are read again and checked against it.
from_survfit_call <- function(fit, env) {
  advice <- paste(
    "The data behind this survfit have gone or changed, or it is part of a larger one:",
    "pass the formula and data instead."
  )
  found <- tryCatch(
    from_formula(eval(fit$call$formula, env), fit$call, env),
    error = function(e) fail(advice)
  )
  rows <- do.call(rbind, unname(Map(data.frame, found$strata, stratum = seq_along(found$strata))))
  again <- survival::survfit(
    Surv(entry, time, status) ~ stratum, rows,
    weights = rows$weights, se.fit = FALSE, timefix = !isFALSE(eval(fit$call$timefix, env))
  )
  at_failures <- function(x) {
    stratum <- if (is.null(x$strata)) 1 else rep(seq_along(x$strata), x$strata)
    cbind(stratum, x$time, x$n.risk, x$n.event)[x$n.event > 0, ]
  }
  named_alike <- is.null(fit$strata) || identical(names(fit$strata), names(found$strata))
  same <- all.equal(c(fit$n, at_failures(fit)), c(again$n, at_failures(again)))
  if (!named_alike || !isTRUE(same)) fail(advice)
  found
}

one_sample <- function(x, call, env) {
  strata <- read_lifetimes(x, call, env)$strata
  if (length(strata) > 1) {
    fail("This takes one group, and there are ", length(strata), ". Use `~ 1` with `subset`.")
  }
  strata[[1]]
}
