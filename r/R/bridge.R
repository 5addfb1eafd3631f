# The wire format: lists, strings and scalars as they are, numeric vectors as raw doubles.

fail <- function(..., class = NULL) {
  stop(errorCondition(paste0(...), class = c(class, "shapebridge_error")))
}

caution <- function(...) {
  warning(warningCondition(paste0(...), class = "shapebridge_warning"))
}

as_bytes <- function(x) writeBin(as.double(x), raw(), endian = "little")

vector_arguments <- c(
  "time", "status", "entry", "weights", "id", "lower", "upper", "times", "levels", "between", "at",
  "ages", "counts", "costs", "failed", "censored", "deaths", "withdrawn", "shipped", "returns",
  "stratum", "cause", "rates", "start_ages", "count"
)

list_arguments <- "^(|data|model|causes|whole|background|fleet|fits|a|b|fit[0-9]+)$"

# reticulate would turn NA into a valid value, and a vector of one into a scalar.
encode <- function(x, name = "") {
  if (is.list(x) && grepl(list_arguments, name)) {
    x <- Filter(Negate(is.null), x)
    return(Map(encode, unclass(x), names(x)))
  }
  if (anyNA(x)) fail("`", name, "` must not be NA.")
  if (name %in% vector_arguments || (name == "age" && length(x) > 1)) {
    if (!is.numeric(x)) fail("`", name, "` must be numeric.")
    return(as_bytes(x))
  }
  one_value(x, name)
}

one_value <- function(x, name) {
  if (length(x) != 1 || !mode(x) %in% c("numeric", "character", "logical")) {
    fail("`", name, "` must be one number or string.")
  }
  as.vector(x)
}

decode <- function(x) {
  if (is.raw(x)) {
    values <- readBin(x, "double", length(x) %/% 8, endian = "little")
    return(if (anyNA(values)) replace(values, is.nan(values), NA) else values)
  }
  if (is.list(x)) lapply(x, decode) else x
}

bridge <- function(operation, ..., stratum = NULL, refusal_class = NULL) {
  reply <- call_python(operation, encode(list(...)))
  prefix <- if (length(stratum) && nzchar(stratum)) paste0(stratum, ": ")
  for (text in unlist(reply$warnings)) caution(prefix, text)
  if (isTRUE(reply$is_bug)) fail(prefix, reply$error, class = "shapebridge_bug")
  if (!is.null(reply$error)) fail(prefix, reply$error, class = refusal_class)
  decode(reply$value)
}

# Python's seed comes from R's generator, so that set.seed() governs it.
next_seed <- function() sample.int(.Machine$integer.max, 1)

# Strata cross the bridge by number, as their names could be anything.
numbered <- function(fits) stats::setNames(fits, paste0("fit", seq_along(fits)))

# A frame that may have no rows, whose empty columns of text arrive as lists.
as_frame <- function(columns) {
  as.data.frame(lapply(columns, function(x) if (is.list(x)) as.character(x) else x))
}
