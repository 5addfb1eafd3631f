needs_python <- function() {
  if (nzchar(Sys.getenv("SHAPEBRIDGE_REQUIRE_R")) && !shapebridge_available()) {
    stop("The Python side is required here.")
  }
  testthat::skip_if_not(shapebridge_available(), "the Python side is not installed")
}

hearts <- survival::stanford2
lung <- survival::lung

in_new_r <- function(code, env = character(), library = NULL) {
  script <- tempfile(fileext = ".R")
  writeLines(c(deparse1(call("library", "shapebridge", lib.loc = library)), code), script)
  rscript <- file.path(R.home("bin"), "Rscript")
  suppressWarnings(system2(rscript, shQuote(script), stdout = TRUE, stderr = TRUE, env = env))
}
