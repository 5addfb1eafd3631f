# Record a release's interface, numbers and stored objects. Make a folder here named for the
# version, with a program.R that uses what is new in it. Then, with that release installed, run
# from this folder: Rscript -e 'source("pin.R"); record("VERSION")'

interface <- function() {
  space <- asNamespace("shapebridge")
  names <- c(getNamespaceExports(space), getNamespaceInfo(space, "S3methods")[, 3])
  names <- sort(setdiff(unlist(names), c("Surv", "strata")))
  lapply(mget(names, space), function(f) vapply(formals(f), deparse1, ""))
}

record <- function(version) {
  library(shapebridge)
  user <- new.env()
  source(file.path(version, "program.R"), local = user)
  stored <- user$objects()
  saveRDS(stored, file.path(version, "objects.rds"))
  pinned <- list(interface = interface(), numbers = user$numbers(), answers = user$answers(stored))
  dput(pinned, file.path(version, "pinned.txt"))
  # The package itself is kept too, to be run against every later Python library.
  archive <- file.path(normalizePath(version), "package.tgz")
  old <- setwd("../../..")
  on.exit(setwd(old))
  utils::tar(archive, c("DESCRIPTION", "LICENSE", "NAMESPACE", "R"), "gzip", tar = "tar")
}
