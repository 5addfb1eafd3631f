# From whatever holds the data to a list of strata, each a list of plain numeric columns.

#' @importFrom survival Surv
#' @export
survival::Surv

#' @importFrom survival strata
#' @export
survival::strata

# `x` must still be the caller's unevaluated argument, so that Surv()'s warnings can be seen.
# With `within`, strata() terms give each row a `stratum` and make no groups.
# `read` turns the response into columns.
read_lifetimes <- function(x, call, env, within = FALSE, read = response_columns,
                           side = as_strata(within)) {
  x <- watching_surv(x, call$formula, function() env)
  found <- if (inherits(x, "formula")) {
    from_formula(x, call, env, side = side, read = read)
  } else if (inherits(x, c("survfit", "shape_fit", "shape_intervals"))) {
    if (any(c("data", row_options) %in% names(call))) {
      fail("This holds its own data: leave out ", toString(c("data", row_options)), ".")
    }
    if (inherits(x, "survfit")) {
      from_survfit(x, env)
    } else if (inherits(x, "shape_intervals")) {
      from_intervals(x)
    } else {
      from_fit(x)
    }
  } else {
    data <- eval(call$data, env)
    if (is.atomic(data) && !is.null(data)) {
      fail("The second argument is `data`. Give times and events together, as Surv(time, status).")
    }
    holder <- list2env(list(.lifetimes = x), parent = env)
    from_formula(stats::as.formula(".lifetimes ~ 1", holder), call, env, call$formula, read = read)
  }
  settled(with_options(found, call, env))
}

with_options <- function(found, call, env) {
  found$strata <- lapply(found$strata, utils::modifyList, Filter(Negate(is.null), list(
    grouped = if (!isFALSE(eval(call$grouped, env))) eval(call$grouped, env),
    unit = eval(call$unit, env), counted = found$counted
  )))
  starting_at(found, eval(call$start.time, env))
}

missing_rows <- function(found) {
  count <- length(found$na.action)
  if (count) list(list(reason = "with missing values", rows = count))
}

# Ties, the origin and the grid are settled on all the rows, and kept with each stratum. The first
# also keeps the account of the rows that are left out.
settled <- function(found) {
  strata <- found$strata
  if (length(strata) > 1) {
    strata <- Map(function(rows, key) {
      rows$schedule <- NULL
      rows$key <- key
      rows
    }, strata, keys_of(strata))
  }
  strata[[1]]$left_out <- missing_rows(found)
  reply <- bridge("settle", fits = as_groups(strata))
  found$strata <- Map(function(rows, changed) {
    if (!is.null(changed)) {
      columns <- c("status", "weights", "id", "cause", "stratum", "label", "row")
      columns <- intersect(columns, names(rows))
      rows[columns] <- lapply(rows[columns], `[`, changed$kept)
      rows[names(changed$times)] <- changed$times
    }
    rows$left_out <- NULL
    rows$schedule <- reply$schedule
    rows
  }, strata, reply$strata)
  found$strata[[1]]$left_out <- reply$left_out
  c(found, reading = reply$reading)
}

# A result says how its rows were read, unless it was stored before there was such a line.
print_reading <- function(reading) writeLines(strwrap(as.character(reading)))

one_cause <- "For the share who fail of each cause, use fit_causes()."

row_options <- c("weights", "subset", "na.action", "id")

starting_at <- function(found, start) {
  if (is.null(start)) {
    return(found)
  }
  if (!is.numeric(start) || length(start) != 1 || !isTRUE(start >= 0)) {
    fail("`start.time` must be one number, not negative.")
  }
  found$strata <- lapply(found$strata, function(rows) {
    rows$start_time <- max(start, rows$start_time)
    rows
  })
  found
}

from_fit <- function(fit) {
  if (!is.null(fit$model$regression)) {
    fail("This curve is a regression's prediction, and has no data of its own.")
  }
  if (length(c(fit$model$only, fit$model$without))) {
    fail(
      "This is part of a fit of several causes. Give the data, as in Surv(time, status == \"x\")."
    )
  }
  list(strata = rows_in(fit))
}

# How from_formula() is to treat the right-hand side: it checks it on all the rows, and then
# arranges those that are kept.
as_strata <- function(within = FALSE) {
  list(
    check = check_terms,
    arrange = function(columns, frame) arranged(columns, groups_of(frame), within)
  )
}

arranged <- function(columns, groups, within) {
  layers <- within & are_layers(names(groups))
  columns$stratum <- stratum_codes(groups[layers])
  split_strata(columns, groups[!layers])
}

from_formula <- function(formula, call, env, response = formula[[2]], side = as_strata(),
                         read = response_columns) {
  if (length(formula) != 3) fail("The formula needs a response, as in Surv(time, status) ~ 1.")
  data <- eval(call$data, env)
  request <- call[c(1, match(row_options, names(call), 0))]
  request[[1]] <- quote(stats::model.frame)
  request$formula <- formula
  request$label <- label_column(response)
  request$data <- if (!is.null(data)) quote(.data)
  scope <- function() list2env(as.list(data), parent = environment(formula))
  frame <- watching_surv(eval(request, list(.data = data), env), response, scope)
  dropped <- attr(frame, "na.action")
  request$na.action <- quote(stats::na.pass)
  whole <- if (length(dropped)) suppressWarnings(eval(request, list(.data = data), env)) else frame
  if (length(terms_of(whole))) {
    weights <- list(weights = stats::model.weights(whole))
    if (is.null(weights$weights) || is.numeric(weights$weights)) {
      side$check(c(read(whole[[1]]), weights), terms_of(whole))
    }
  }
  if (length(dropped) && is.null(call$na.action)) {
    if (!is_surv_call(response)) doubt_missing_status(eval(formula[[2]], scope()))
    caution(length(dropped), " row(s) with missing values were left out. See `na.action`.")
  }
  columns <- read(frame[[1]])
  check_causes(attr(read(whole[[1]]), "levels_to_check"), response)
  attr(columns, "levels_to_check") <- NULL
  columns$weights <- stats::model.weights(frame)
  check_rows(columns, frame)
  columns$id <- unit_codes(frame, columns)
  columns$label <- labels_in(frame, columns)
  doubt_names(response, if (is.null(columns$id)) data, frame, all.vars(formula))
  strata <- side$arrange(columns, frame)
  list(strata = strata, na.action = dropped, covariates = attr(strata, "covariates"))
}

groups_of <- function(frame) {
  groups <- terms_of(frame)
  factors <- attr(attr(frame, "terms"), "factors")
  used <- if (length(factors)) rowSums(factors)[-1] > 0 else logical(length(groups))
  odd <- !used | grepl("^(survival::)?(cluster|frailty|tt)\\(", names(groups))
  if (any(odd)) fail("The formula may only name groups, so remove ", names(groups)[odd][1], ".")
  groups
}

# With nothing to compare within them, strata() terms are the groups.
are_layers <- function(terms) {
  found <- grepl("^([[:alnum:].]+::)?strata\\(", terms)
  found & !all(found)
}

stratum_codes <- function(layers) {
  if (length(layers)) {
    levels <- do.call(paste, lapply(unname(layers), as.integer))
    as.double(match(levels, unique(levels)))
  }
}

# The status as the user keeps it. An expression could give other values a second time, and a bound
# may be NA, so only a plain column will do.
label_column <- function(response) {
  status <- status_of(response)
  if (is.name(status) && is.null(match.call(survival::Surv, response)$type)) status
}

labels_in <- function(frame, columns) {
  if (!is.null(columns$label) || !is.null(columns$upper)) {
    return(columns$label)
  }
  labels <- if (is.null(frame[["(label)"]])) character(nrow(frame)) else frame[["(label)"]]
  distinct <- unique(labels) # factor() would turn every row into text
  factor(distinct)[match(labels, distinct)]
}

check_causes <- function(levels, response) {
  columns <- list(columns = I(all.vars(status_of(response))))
  if (length(levels)) do.call(bridge, c("check_causes", levels, columns))
}

terms_of <- function(frame) frame[setdiff(names(frame)[-1], c("(weights)", "(id)", "(label)"))]

response_columns <- function(y) {
  if (inherits(y, "difftime")) y <- as.numeric(y) # in its own unit, as Surv() does
  if (!inherits(y, "Surv")) {
    if (!is.numeric(y) || !is.null(dim(y))) {
      fail("Give the data as Surv(time, status), a survfit object, or numeric failure times.")
    }
    return(list(time = as.double(y), status = rep(1, length(y))))
  }
  y <- with_two_states(y)
  type <- attr(y, "type")
  if (!type %in% c("right", "counting", "left", "interval")) {
    fail(
      "Surv data of type \"", type, "\" cannot be used: choose one cause of failure. ", one_cause
    )
  }
  y <- unname(unclass(y))
  if (type %in% c("left", "interval")) {
    return(bounds_of(y, type))
  }
  if (type == "right") {
    return(list(time = y[, 1], status = y[, 2]))
  }
  list(time = y[, 2], status = y[, 3], entry = y[, 1])
}

# For "interval" the codes are 0 for right-censored, 1 for exact, 2 for left-censored and 3 between.
bounds_of <- function(y, type) {
  code <- if (type == "left") 2 - y[, 2] else y[, 3]
  upper <- ifelse(code == 0, Inf, ifelse(code == 3, y[, 2], y[, 1]))
  list(lower = ifelse(code == 2, 0, y[, 1]), upper = upper)
}

# Checked here, where a row still has the name that the user knows it by.
check_rows <- function(columns, frame) {
  if (!nrow(frame)) fail("There are no rows to fit.")
  for (name in setdiff(names(columns), c("cause", "label"))) {
    values <- columns[[name]]
    if (!is.numeric(values)) fail("`", name, "` must be numeric.")
    bad <- which(is.na(values) | values < 0 | (values == Inf & name != "upper"))
    if (length(bad)) {
      fail(
        "`", name, "` has ", values[bad[1]], " in row ", rownames(frame)[bad[1]],
        ": values must be finite and not negative. Correct the row or remove it."
      )
    }
  }
}

# Units are checked across all strata, since one may move from group to group.
unit_codes <- function(frame, columns) {
  ids <- frame[["(id)"]]
  if (is.null(ids)) {
    return(NULL)
  }
  if (!is.null(columns$upper)) fail("`id` is for exact or right-censored times.")
  if (anyNA(ids)) fail("`id` is missing in row ", rownames(frame)[is.na(ids)][1], ".")
  columns$id <- match(ids, unique(ids))
  fault <- bridge("check_units", data = columns)
  if (length(fault)) fail("`id` ", ids[fault$row], " is ", fault$text)
  columns$id
}

one_sample <- function(x, call, env) {
  found <- read_lifetimes(x, call, env)
  strata <- found$strata
  if (length(strata) > 1) {
    fail("This takes one group, and there are ", length(strata), ". Use `~ 1` with `subset`.")
  }
  structure(strata[[1]], reading = found$reading)
}
