source(test_path("released", "pin.R"), local = TRUE)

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
    expect_equal(suppressWarnings(user$numbers()), pinned$numbers, tolerance = 1e-7)
  })

  test_that(paste("objects stored by", basename(folder), "open and answer"), {
    needs_python()
    stored <- readRDS(file.path(folder, "objects.rds"))
    expect_equal(suppressWarnings(user$answers(stored)), pinned$answers, tolerance = 1e-7)
    expect_output(print(summary(stored$fit)), "Log-rank")
    expect_equal(nrow(estimate(stored$fit, "quantile")), 2)
    expect_equal(forecast(stored$fit, 10, 100)$beyond, c(0, 0))
  })
}
