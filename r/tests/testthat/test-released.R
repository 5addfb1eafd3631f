source(test_path("released", "pin.R"), local = TRUE)

# A data frame may gain a class or an attribute, and must keep those that it had.
without_gains <- function(now, before) {
  if (is.data.frame(now)) {
    class(now) <- intersect(class(now), class(before))
    for (name in setdiff(names(attributes(now)), names(attributes(before)))) attr(now, name) <- NULL
  } else if (is.list(now)) {
    now[] <- Map(without_gains, now, before)
  }
  now
}

for (folder in list.dirs(test_path("released"), recursive = FALSE)) {
  pinned <- dget(file.path(folder, "pinned.txt"))
  user <- new.env()
  source(file.path(folder, "program.R"), local = user)

  test_that(paste("names and arguments of", basename(folder), "keep their places"), {
    now <- interface()
    for (name in names(pinned$interface)) {
      before <- pinned$interface[[name]]
      after <- now[[name]]
      expect_true(name %in% names(now), label = name)
      dots <- match("...", names(before), length(before) + 1)
      expect_identical(head(names(after), dots - 1), head(names(before), dots - 1), label = name)
      for (argument in names(before)) {
        # A list of choices may grow at its end, which keeps the default.
        start <- if (startsWith(before[[argument]], "c(\"")) sub(")$", "", before[[argument]])
        kept <- if (is.null(start)) identical else startsWith
        expect_true(kept(after[[argument]], c(start, before[[argument]])[1]), label = argument)
      }
    }
  })

  test_that(paste("a program for", basename(folder), "gives its numbers"), {
    needs_python()
    found <- without_gains(suppressWarnings(user$numbers()), pinned$numbers)
    expect_equal(found, pinned$numbers, tolerance = 1e-7)
  })

  test_that(paste("objects stored by", basename(folder), "open and answer"), {
    needs_python()
    stored <- readRDS(file.path(folder, "objects.rds"))
    found <- without_gains(suppressWarnings(user$answers(stored)), pinned$answers)
    expect_equal(found, pinned$answers, tolerance = 1e-7)
    expect_output(print(summary(stored$fit)), "Log-rank")
    expect_equal(nrow(estimate(stored$fit, "quantile")), 2)
    expect_equal(forecast(stored$fit, 10, 100)$beyond, c(0, 0))
  })

  test_that(paste("the package of", basename(folder), "works with today's library"), {
    needs_python()
    found <- with_released_package(folder, bquote({
      source(.(normalizePath(file.path(folder, "program.R"))))
      page <- tempfile(fileext = ".html")
      result <- assess(qweibull(ppoints(60), 3), n_resamples = 19, file = page)
      list(
        version = getNamespaceVersion("shapebridge")[[1]],
        numbers = numbers(),
        answers = answers(readRDS(.(normalizePath(file.path(folder, "objects.rds"))))),
        band = names(confidence_band(result$fit, times = 1)),
        medians = unname(c(result$fit$strata[[1]]$summary$median, median(result$fit))),
        wrote = file.exists(page)
      )
    }))
    expect_equal(found$version, basename(folder))
    expect_equal(found[c("numbers", "answers")], pinned[c("numbers", "answers")], tolerance = 1e-7)
    expect_equal(found$band, c("time", "lower", "upper"))
    # The recommended fit, when it is fitted again from what R keeps, is the same curve.
    expect_equal(found$medians[2], found$medians[1])
    expect_true(found$wrote)
  })
}

test_that("an older Python library is refused, with the version that is needed", {
  needed <- getNamespaceVersion("shapebridge")[[1]]
  expect_error(require_library("0.1.0"), paste0(needed, " or later.*has 0[.]1[.]0"))
  expect_silent(require_library(needed))
  expect_silent(require_library("10.0.0"))
})
