needs_python <- function() {
  if (nzchar(Sys.getenv("SHAPEBRIDGE_REQUIRE_R")) && !shapebridge_available()) {
    stop("The Python side is required here.")
  }
  testthat::skip_if_not(shapebridge_available(), "the Python side is not installed")
}

hearts <- survival::stanford2
lung <- survival::lung
