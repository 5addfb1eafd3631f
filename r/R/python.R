# Everything that touches reticulate. The rpy2 layer runs the other files with its own call_python.

state <- new.env(parent = emptyenv())

environment_name <- function() Sys.getenv("SHAPEBRIDGE_ENV", "r-shapebridge")

load_bridge <- function() {
  undecided <- !nzchar(Sys.getenv("RETICULATE_PYTHON")) && !reticulate::py_available()
  if (undecided && reticulate::virtualenv_exists(environment_name())) {
    reticulate::use_virtualenv(environment_name(), required = TRUE)
  }
  # Nothing of NumPy's crosses the bridge, so old reticulate's complaints about it do not apply.
  suppressWarnings(reticulate::import("shapebridge.bridge"))
}

call_python <- function(operation, arguments) {
  if (is.null(state$bridge)) {
    state$bridge <- tryCatch(load_bridge(), error = function(e) {
      fail(
        "The Python side of shapebridge could not be loaded. Run ",
        "install_shapebridge(\"path/to/your/clone/of/shapebridge\") and restart R, or set ",
        "RETICULATE_PYTHON to a Python that has it. The cause: ",
        strsplit(conditionMessage(e), "\n")[[1]][1],
        class = "shapebridge_missing_python"
      )
    })
  }
  state$bridge$call(operation, arguments)
}

#' Set up the Python side
#'
#' `install_shapebridge()` makes a virtual environment and installs the Python library in it.
#' Restart R afterwards. The package then finds it, unless `RETICULATE_PYTHON` names another Python.
#' `shapebridge_available()` says whether the library can be loaded.
#'
#' @param source The root of a clone of the project, a wheel, or a URL that pip accepts, such as
#'   one that starts `git+`. The project is on no registry, so a bare name is refused.
#' @param envname Name or path of the environment. If you change it, also set the environment
#'   variable `SHAPEBRIDGE_ENV`.
#' @param python The Python, 3.10 or later, from which to make the environment.
#' @return `install_shapebridge()` returns the path of the environment's Python, invisibly.
#'   `shapebridge_available()` returns `TRUE` or `FALSE`.
#' @examples
#' shapebridge_available()
#' try(install_shapebridge("shapebridge")) # a bare name is refused
#' @export
install_shapebridge <- function(source, envname = Sys.getenv("SHAPEBRIDGE_ENV", "r-shapebridge"),
                                python = NULL) {
  if (is.null(python)) python <- if (nzchar(Sys.which("python3"))) "python3" else "python"
  source <- installable(if (!missing(source)) source)
  # R's library path can make a Python load another Python's libpython, which breaks pip.
  libraries <- Sys.getenv("LD_LIBRARY_PATH")
  Sys.unsetenv("LD_LIBRARY_PATH")
  on.exit(if (nzchar(libraries)) Sys.setenv(LD_LIBRARY_PATH = libraries))
  run <- function(command, ...) {
    if (suppressWarnings(system2(command, shQuote(c(...)))) != 0) {
      fail("`", paste(c(command, ...), collapse = " "), "` failed; its messages are above.")
    }
  }
  if (!reticulate::virtualenv_exists(envname)) {
    root <- if (!grepl("[/\\\\]", envname)) reticulate::virtualenv_root()
    run(python, "-m", "venv", path.expand(paste(c(root, envname), collapse = "/")))
  }
  python <- reticulate::virtualenv_python(envname)
  run(python, "-m", "pip", "install", "--upgrade", source)
  message("Installed. Restart R before using shapebridge.")
  invisible(python)
}

installable <- function(source) {
  if (is.character(source) && length(source) == 1) {
    if (grepl("^[a-z+]+://", source)) {
      return(source)
    }
    is_wheel <- grepl("\\.(whl|tar\\.gz)$", source) && file.exists(source)
    if (is_wheel || file.exists(file.path(source, "pyproject.toml"))) {
      return(normalizePath(source))
    }
  }
  fail(
    "`source` must be the root of a clone of shapebridge, a wheel, or a git+ URL. ",
    "The project is on no registry, so a bare name could install a stranger's package."
  )
}

#' @rdname install_shapebridge
#' @export
shapebridge_available <- function() {
  tryCatch(
    is.list(call_python("available", list())),
    shapebridge_missing_python = function(e) FALSE
  )
}
