#' Accelerated life tests
#'
#' From a test at several stresses, `fit_accelerated()` finds how stress shortens life. [at()] then
#' gives life at any stress, as a fit for [estimate()], [sensitivity()] and the decisions, and
#' `acceleration()` gives life in use over life at other stresses.
#'
#' @inheritParams fit_regression
#' @param formula Such as `Surv(hours, status) ~ arrhenius(celsius) + power(volts) + maker`. The
#'   other relations are `arrhenius_kelvin()` and `exponential()`, and a factor needs none.
#'   These names are only read, so they mask nothing. Inspection data have `type = "interval2"`.
#' @param law That of life at one stress. The smooth law averages the other two and some like them.
#' @param use The stresses in use, as a list or a data frame of one row.
#' @param x A result of `fit_accelerated()`.
#' @param stress A list or data frame of other stresses.
#' @return A list with `verdict`; `summary`, which has each stress's coefficient in the log of life,
#'   in eV for Arrhenius's relation; `laws`, which has the same under each law; and `p_relation` and
#'   `p_spread`, against the relation and against the same spread at every stress.
#'
#'   `predict(x, newdata, p)` gives the times by which the shares `p` have failed, with limits.
#' @examplesIf shapebridge_available()
#' motors <- survival::imotor
#' test <- fit_accelerated(Surv(time, status) ~ arrhenius(temp), motors, use = list(temp = 130))
#' test
#' sensitivity(at(test, list(temp = 130)), "quantile", 0.1)
#' @export
fit_accelerated <- function(formula, data, law = c("smooth", "weibull", "lognormal"), weights,
                            subset, na.action, use = NULL, unit = NULL, alpha = 0.05, file = NULL,
                            rng = 0, ...) {
  call <- match.call()
  needs_file(file, ...)
  relations <- c("arrhenius", "arrhenius_kelvin", "power", "exponential")
  model <- read_covariates(formula, if (!missing(data)) data, call, parent.frame(), relations)
  if (length(model$options$layers)) fail("There is no strata() here. A label can be a factor.")
  terms <- Map(function(term, column) {
    if (is.null(c(term$shape, column$levels))) {
      fail("Give ", term$name, " its relation, as in power(", term$name, "), or make it a factor.")
    }
    list(name = term$name, shape = c(term$shape, "factor")[1])
  }, model$options$terms, model$data$columns)
  model$options <- list(terms = terms, law = match.arg(law), alpha = alpha, rng = rng)
  model$options$use <- if (!is.null(use)) sent_units(model, use)
  page <- if (!is.null(file)) path.expand(file)
  reply <- bridge("fit_accelerated", data = model$data, options = model$options, file = page, ...)
  reply[c("summary", "laws")] <- lapply(reply[c("summary", "laws")], as.data.frame, optional = TRUE)
  structure(c(reply, model), class = "shape_accelerated")
}

#' @rdname fit_accelerated
#' @export
acceleration <- function(x, stress, use = NULL) {
  x <- checked_regression(x, "accelerated")
  found <- bridge(
    "acceleration",
    data = x$data, options = x$options, stress = sent_units(x, stress),
    use = if (!is.null(use)) sent_units(x, use)
  )
  annotated(as.data.frame(found$frame), found$assumes)
}

#' @export
predict.shape_accelerated <- function(object, newdata, p = c(0.1, 0.5), ...) {
  no_extras(...)
  newdata <- as.data.frame(newdata, optional = TRUE)
  each <- lapply(seq_len(nrow(newdata)), function(i) {
    estimate(at(object, newdata[i, , drop = FALSE]), "quantile", p)
  })
  stresses <- newdata[rep(seq_along(each), each = length(p)), , drop = FALSE]
  frame <- cbind(stresses, do.call(rbind, each))
  notes <- unique(unlist(lapply(each, attr, "assumes")))
  annotated(`rownames<-`(frame, NULL), paste(notes, collapse = " "))
}

#' @export
print.shape_accelerated <- function(x, digits = 4, ...) {
  unused(...)
  print_result(x, x[c("summary", "laws")], digits)
}

#' @export
summary.shape_accelerated <- function(object, ...) {
  no_extras(...)
  object
}

#' @export
plot.shape_accelerated <- function(x, which = seq_along(x$panels), ...) {
  unused(...)
  plot_panels(x, which)
}

#' @exportS3Method ggplot2::autoplot
autoplot.shape_accelerated <- function(object, which = 1, ...) {
  unused(...)
  autoplot_panel(object$panels[[which]])
}

#' @exportS3Method generics::tidy
tidy.shape_accelerated <- function(x, ...) {
  unused(...)
  as_tidy(stats::setNames(x$summary, c("term", names(x$summary)[-1])))
}

#' @exportS3Method generics::glance
glance.shape_accelerated <- function(x, ...) {
  unused(...)
  data.frame(nobs = x$n, x[c("events", "p_relation", "p_spread", "verdict")])
}
