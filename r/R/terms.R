# From the right-hand side of a regression's formula to its covariates. The names of the shapes are
# only read here, so they are never called and mask nothing.

effect_shapes <- c("linear", "smooth", "rises", "falls", "hump", "bathtub")

head_of <- function(x) if (is.call(x)) sub("^[[:alnum:].]+::", "", deparse1(x[[1]])) else ""

# In a formula, arithmetic would be read as something else.
as_variable <- function(x) {
  if (head_of(x) %in% c("+", "-", "*", "/", "^", ":", "(", "%in%")) call("I", x) else x
}

# A list with one element to a covariate or a stratifying variable.
read_term <- function(term, shapes) {
  head <- head_of(term)
  if (head %in% c(":", "tt", "pspline", "s")) {
    fail(
      "The formula cannot have ", deparse1(term), ". For a curve write smooth(x), and for an ",
      "interaction make a covariate of it, as in interaction(a, b) or I(x * y)."
    )
  }
  if (grepl("^(cluster|ridge|frailty([.].*)?)$", head)) {
    fail("There is no ", head, "() here: rows are taken as independent. For sites, use strata().")
  }
  if (head == "strata") {
    parts <- as.list(term)[-1]
    if (any(nzchar(names(parts)))) fail("strata() takes only variables here.")
    return(lapply(parts, function(x) list(variable = x, name = deparse1(x), is_layer = TRUE)))
  }
  shape <- if (head %in% shapes) head
  if (!is.null(shape) && length(term) != 2) fail(shape, "() takes one covariate.")
  variable <- if (is.null(shape)) term else term[[2]]
  list(list(variable = variable, name = deparse1(variable), shape = shape, is_layer = FALSE))
}

# The columns that say when a life ended, and how. An age at entry may be a covariate.
outcome_of <- function(response) {
  parts <- if (is_surv_call(response)) as.list(match.call(survival::Surv, response))
  ends <- if (is.null(parts$event) || is.null(parts$time2)) parts$time else parts$time2
  status <- status_of(response)
  c(if (is.name(ends)) all.vars(ends), if (!grepl("[$[]", deparse1(status))) all.vars(status))
}

# The terms, and a formula of the bare variables in the same order.
read_terms <- function(formula, data, shapes = effect_shapes) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    fail("Give a formula, as in Surv(time, status) ~ rises(nodes) + age.")
  }
  whole <- stats::terms(formula, data = if (is.data.frame(data)) data, keep.order = TRUE)
  if (length(attr(whole, "offset"))) fail("The formula cannot have an offset.")
  terms <- do.call(c, lapply(lapply(attr(whole, "term.labels"), str2lang), read_term, shapes))
  names <- vapply(terms, `[[`, "", "name")
  layers <- vapply(terms, `[[`, NA, "is_layer")
  if (all(layers)) fail("The formula needs a covariate. For curves alone, see shape_fit().")
  if (anyDuplicated(names)) fail("The formula has ", names[duplicated(names)][1], " twice.")
  used <- unlist(lapply(terms, function(term) all.vars(term$variable)))
  outcome <- intersect(used, outcome_of(formula[[2]]))
  if (length(outcome)) fail(outcome[1], " is part of the outcome, so it cannot be a covariate.")
  variables <- lapply(terms, function(term) as_variable(term$variable))
  formula[[3]] <- Reduce(function(a, b) call("+", a, b), variables)
  list(
    formula = formula, names = names, layers = names[layers],
    terms = lapply(terms[!layers], `[`, c("name", "shape"))
  )
}

sent_column <- function(values, name) {
  if (NCOL(values) > 1) fail(name, " makes several columns. For a curve, write smooth(x).")
  if (is.logical(values)) values <- ordered(as.vector(values), c(FALSE, TRUE))
  if (is.character(values)) values <- factor(as.vector(values))
  if (!is.factor(values) && !is.numeric(values)) {
    fail(name, " is of class ", class(values)[1], ". Turn it into numbers, such as years.")
  }
  levels <- if (is.factor(values)) I(levels(values))
  list(name = name, values = I(as.double(values)), levels = levels, ordered = is.ordered(values))
}

sent_columns <- function(frame, names) unname(Map(sent_column, frame, names))

# How from_formula() is to treat the right-hand side.
as_covariates <- function(names) {
  list(
    check = function(columns, terms) NULL,
    arrange = function(columns, frame) {
      columns$columns <- sent_columns(terms_of(frame), names)
      strata <- stats::setNames(list(columns), "")
      structure(strata, terms = attr(frame, "terms"), rows = attr(frame, "row.names"))
    }
  )
}

# Which variables, such as x - mean(x), give a row another value when it stands alone.
are_relative <- function(terms, columns, data, rows) {
  tried <- unique(round(seq(1, length(rows), length.out = 5)))
  places <- match(rows[tried], attr(data, "row.names"))
  differs <- function(call, column) {
    alone <- tryCatch(
      lapply(places, function(i) as.vector(eval(call, as.list(data[i, ]), environment(terms)))),
      error = function(e) NA
    )
    values <- as.vector(column$values[tried])
    if (is.null(column$levels)) {
      return(!isTRUE(all.equal(unlist(alone), values)))
    }
    !identical(vapply(alone, toString, ""), as.vector(column$levels[values]))
  }
  calls <- as.list(attr(terms, "predvars"))[-(1:2)]
  if (is.data.frame(data)) unlist(Map(differs, calls, columns)) else logical(length(calls))
}

# The column that an argument such as `weights` names, if the new units have it too.
same_column <- function(argument, newdata) newdata[[sub(".*[$]", "", deparse1(argument))]]

# New units, read as the data were. Their weights and ids come too, as may their ages.
sent_units <- function(model, newdata, ages = NULL, with_layers = TRUE) {
  if (!is.list(newdata)) fail("Give the units as a data frame or a list.")
  newdata <- as.data.frame(newdata, optional = TRUE)
  used <- with_layers | !model$names %in% model$options$layers
  calls <- as.list(attr(model$frame_terms, "predvars"))[-(1:2)][used]
  lacking <- setdiff(intersect(unlist(lapply(calls, all.vars)), model$variables), names(newdata))
  if (length(lacking)) fail("The units have no column ", lacking[1], ".")
  if (any(model$relative & used)) {
    fail(
      model$names[model$relative & used][1], " depends on other rows, or on something outside the ",
      "data. To predict for new units, make it a column of the data first."
    )
  }
  frame <- lapply(calls, eval, newdata, environment(model$frame_terms))
  if (any(vapply(frame, NROW, 0) != nrow(newdata))) fail("Each covariate needs a column.")
  more <- list(
    `(weights)` = same_column(model$call$weights, newdata),
    `(id)` = same_column(model$call$id, newdata), `(age)` = ages
  )
  more <- Filter(Negate(is.null), more)
  sent_columns(c(frame, more), c(model$names[used], names(more)))
}

# A formula of groups, with the covariates of `adjust` after them; and how it is to be read.
with_adjustment <- function(formula, adjust, data) {
  if (is.character(adjust)) adjust <- stats::reformulate(adjust)
  if (!inherits(formula, "formula") || !inherits(adjust, "formula") || length(adjust) != 2) {
    fail("Give two formulas, as in Surv(time, status) ~ arm, adjust = ~ age + rises(nodes).")
  }
  covariates <- formula
  covariates[[3]] <- adjust[[2]]
  asked <- read_terms(covariates, data)
  if (length(asked$layers)) fail("strata() goes in the first formula, beside the groups.")
  twice <- intersect(all.vars(formula[[3]]), all.vars(asked$formula[[3]]))
  if (length(twice)) fail(twice[1], " makes the groups or strata, so it cannot be a covariate too.")
  formula[[3]] <- call("+", formula[[3]], asked$formula[[3]])
  last <- function(terms) length(terms) - rev(seq_along(asked$names)) + 1
  side <- list(
    check = function(columns, terms) check_terms(columns, terms[-last(terms)]),
    arrange = function(columns, frame) {
      terms <- terms_of(frame)
      columns$row <- as.double(seq_len(nrow(frame)))
      sent <- list(terms = asked$terms, columns = sent_columns(terms[last(terms)], asked$names))
      structure(arranged(columns, groups_of(frame)[-last(terms)], TRUE), covariates = sent)
    }
  )
  list(formula = formula, side = side)
}
