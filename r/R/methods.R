# Whatever stands for a fit answers the methods that a survfit has.

predict_fit <- function(object, ...) predict.shape_fit(checked_fit(object), ...)
quantile_fit <- function(x, ...) quantile.shape_fit(checked_fit(x), ...)
median_fit <- function(x, na.rm = FALSE, ...) quantile.shape_fit(checked_fit(x), 0.5, ...)
lines_fit <- function(x, ...) lines.shape_fit(checked_fit(x), ...)
frame_fit <- function(x, ...) as.data.frame.shape_fit(checked_fit(x), ...)

#' @export
predict.shape_assessment <- predict_fit

#' @export
quantile.shape_assessment <- quantile_fit

#' @export
median.shape_assessment <- median_fit

#' @export
lines.shape_assessment <- lines_fit

#' @export
as.data.frame.shape_assessment <- frame_fit

#' @export
predict.shape_assessments <- predict_fit

#' @export
quantile.shape_assessments <- quantile_fit

#' @export
median.shape_assessments <- median_fit

#' @export
lines.shape_assessments <- lines_fit

#' @export
as.data.frame.shape_assessments <- frame_fit

#' @export
predict.shape_comparison <- predict_fit

#' @export
quantile.shape_comparison <- quantile_fit

#' @export
median.shape_comparison <- median_fit

#' @export
lines.shape_comparison <- lines_fit

#' @export
as.data.frame.shape_comparison <- frame_fit

#' @export
predict.shape_causes <- predict_fit

#' @export
quantile.shape_causes <- quantile_fit

#' @export
median.shape_causes <- median_fit

#' @export
as.data.frame.shape_causes <- frame_fit
