# Load the R package's code without the package, and attach what it would export.
function(files, call_python) {
  inner <- new.env(parent = asNamespace("stats"))
  inner$call_python <- call_python
  inner$plot <- base::plot
  code <- unlist(lapply(files, readLines))
  eval(parse(text = code), inner)
  inner$as_bytes <- function(x) I(as.double(x)) # rpy2 can view doubles in bulk, but not raw
  exported <- gsub("`| <- .*", "", code[which(code == "#' @export") + 1])
  public <- list(Surv = survival::Surv, strata = survival::strata)
  for (name in intersect(exported, ls(inner))) {
    method <- regmatches(name, regexec("^(as\\.data\\.frame|\\[+|[a-z]+)\\.(.+)$", name))[[1]]
    if (length(method)) {
      registerS3method(method[2], method[3], inner[[name]], envir = inner)
    } else {
      public[[name]] <- inner[[name]]
    }
  }
  # Methods for the generics of suggested packages wait until those are loaded.
  lapply(grep("^#' @exportS3Method ", code), function(line) {
    generic <- strsplit(sub(".* ", "", code[line]), "::")[[1]]
    name <- sub(" <- .*", "", code[line + 1])
    register <- function(...) {
      class <- sub("^[a-z]+\\.", "", name)
      registerS3method(generic[2], class, inner[[name]], envir = asNamespace(generic[1]))
    }
    setHook(packageEvent(generic[1], "onLoad"), register)
    if (isNamespaceLoaded(generic[1])) register()
  })
  if ("shapebridge" %in% search()) detach("shapebridge")
  attach(public, name = "shapebridge", warn.conflicts = FALSE)
  invisible()
}
