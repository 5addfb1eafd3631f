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

# The value of some code in a new R that has a release's own package, and today's Python library.
with_released_package <- function(folder, code) {
  source <- file.path(tempfile(), "shapebridge")
  library <- tempfile()
  result <- tempfile()
  dir.create(library)
  utils::untar(file.path(folder, "package.tgz"), exdir = source)
  install <- c("CMD", "INSTALL", "--no-byte-compile", "--no-test-load", "-l", library, source)
  system2(file.path(R.home("bin"), "R"), shQuote(install), stdout = FALSE, stderr = FALSE)
  printed <- in_new_r(deparse(call("saveRDS", code, result)), library = library)
  if (!file.exists(result)) stop(paste(printed, collapse = "\n"))
  readRDS(result)
}
