# The same data, said with any options, give survival's answers on the plain rows. A kind of result
# joins by being listed in `kinds` or `entry_points`.

options_of <- c("entry", "start", "weights", "ids", "strata", "grid", "ties", "zero", "missing")

units_with <- function(has, n = 60) {
  rows <- data.frame(arm = rep(c("a", "b"), n / 2), site = sample(2, n, TRUE), who = seq_len(n))
  rows$time <- rweibull(n, 1.5, c(10, 13)) + 0.5
  causes <- c("alive", "surge", "wear")
  rows$cause <- factor(sample(causes, n, TRUE, c(0.25, 0.3, 0.45)), causes)
  if (has("ties", "grid")) rows$time <- replace(ceiling(rows$time), 1:4, 3)
  # Surv() has no row of no length, so a failure at 0 cannot go with entry times.
  if (has("zero") && !has("entry", "ids")) rows[5:6, c("time", "cause")] <- list(0, "surge")
  rows$entry <- sample(c(1, 2, 4), n, TRUE) * (rows$who > 40 & rows$time > 4 & has("entry"))
  rows$count <- sample(if (has("weights")) 3 else 1, n, TRUE)
  rows
}

sayings <- function(options) {
  has <- function(...) any(c(...) %in% options)
  set.seed(sum(2^match(options, options_of)))
  rows <- units_with(has)
  plain <- rows[rep(rows$who, rows$count), ]
  plain$entry[plain$entry == 0] <- -1
  if (has("start")) plain <- plain[plain$time >= 3 + has("grid"), ]
  if (has("ties")) rows$time <- (50 + rows$who / 10 + rows$time) - (50 + rows$who / 10)
  if (has("ids")) {
    first <- rows[rows$time > 6.5, ]
    first[c("time", "cause")] <- list(6, factor("alive", levels(rows$cause)))
    rows <- rbind(transform(rows, entry = ifelse(rows$time > 6.5, 6, rows$entry)), first)
  }
  if (has("missing")) rows <- rbind(rows, transform(rows[1:4, ], time = NA, who = 101:104))
  given <- list(
    data = rows, weights = if (has("weights")) quote(count), id = if (has("ids")) quote(who),
    start.time = if (has("start")) 3, grouped = if (has("grid")) 1
  )
  list(
    given = Filter(Negate(is.null), given), plain = plain,
    times = if (has("entry", "ids")) "entry, time" else "time",
    groups = if (has("strata")) "arm + strata(site)" else "arm"
  )
}

failed <- "cause != 'alive'"
model_of <- function(times, status, terms) {
  stats::as.formula(sprintf("Surv(%s, %s) ~ %s", times, status, terms))
}
ours <- function(call, said, status, terms, ...) {
  suppressWarnings(do.call(call, c(model_of(said$times, status, terms), said$given, list(...))))
}
cox_ratio <- function(said, status) {
  exp(stats::coef(survival::coxph(model_of("entry, time", status, said$groups), said$plain))[[1]])
}
# On a grid, half of those lost to another cause leave as their cell starts.
half_early <- function(rows, has_strata) {
  lost <- rows$cause == "surge" & rows$time > 0
  turn <- stats::ave(as.numeric(lost), rows$time, rows$arm, rows$site * has_strata, FUN = cumsum)
  rows$time <- rows$time - (lost & turn %% 2 == 0) / 2
  rows
}
failures_read <- function(result) {
  text <- gsub(",", "", gsub("\n", " ", result$reading))
  counts <- regmatches(text, gregexpr("[0-9]+(?= failed)", text, perl = TRUE))
  sum(as.numeric(counts[[1]]))
}

# Each gives our result, our numbers, survival's, and the failures that we used.
kinds <- list(
  fit = function(said) {
    fit <- ours(shape_fit, said, failed, "arm", shape = "none")
    theirs <- summary(survival::survfit(model_of("entry, time", failed, "arm"), said$plain), 5:6)
    used <- sum(sapply(fit$strata, function(x) x$summary$events))
    list(fit, predict(fit, 5:6)$survival, theirs$surv, used)
  },
  comparison = function(said) {
    found <- ours(compare_groups, said, failed, said$groups)
    used <- sum(sapply(found$fits$strata, function(x) x$summary$events))
    list(found, found$summary$hazard_ratio, cox_ratio(said, failed), used)
  },
  regression = function(said) {
    found <- ours(fit_regression, said, failed, said$groups)
    list(found, found$summary$hazard_ratio, cox_ratio(said, failed), found$events)
  },
  causes = function(said) {
    found <- ours(fit_causes, said, "cause", said$groups, shapes = "none")
    each <- lapply(split(said$plain, said$plain$arm), function(rows) {
      fit <- survival::survfit(Surv(entry, time, cause) ~ 1, rows, id = seq_len(nrow(rows)))
      summary(fit, 6)$pstate[-1]
    })
    column <- if (is.null(said$given$grouped)) "estimate" else "aalen_johansen"
    numbers <- c(found$comparisons$hazard_ratio[2], incidence(found, 6)[[column]])
    if (!is.null(said$given$grouped)) said$plain <- half_early(said$plain, said$groups != "arm")
    theirs <- c(cox_ratio(said, "cause == 'wear'"), unlist(each, use.names = FALSE))
    list(found, numbers, theirs, sum(found$summary$failures))
  },
  accelerated = function(said) {
    found <- ours(fit_accelerated, said, failed, "arm", law = "weibull")
    theirs <- survival::survreg(model_of("time", failed, "arm"), said$plain)
    list(found, found$summary$estimate[1], stats::coef(theirs)[[2]], found$events)
  },
  recurrent = function(said) {
    said$given$id <- quote(who)
    found <- ours(fit_recurrent, said, failed, "arm")
    found$reading <- sub(" events", " failed", found$reading)
    list(found, found$summary$rate_ratio, cox_ratio(said, failed), found$events)
  }
)
# The options of those kinds that do not take them all.
takes <- list(
  accelerated = c("weights", "ties", "missing"), recurrent = c("entry", "ids", "ties", "missing")
)

test_that("every option gives survival's answer, and failures read are failures used", {
  needs_python()
  pairs <- utils::combn(options_of, 2, simplify = FALSE)
  omitted <- list("grid", c("entry", "ids"), c("grid", "entry", "ids"))
  all_but <- lapply(omitted, setdiff, x = options_of)
  for (options in c(list(NULL, options_of), all_but, pairs)) {
    said <- sayings(options)
    for (name in names(kinds)) {
      if (name %in% names(takes) && !all(options %in% takes[[name]])) next
      found <- kinds[[name]](said)
      label <- paste(name, "with", toString(options))
      expect_equal(found[[2]], found[[3]], tolerance = 1e-6, label = label)
      failures <- sum(said$plain$cause != "alive")
      expect_equal(c(failures_read(found[[1]]), found[[4]]), c(failures, failures), label = label)
    }
  }
})

data_sets <- list(
  aml = Surv(time, status) ~ x, cancer = Surv(time, status) ~ ph.ecog,
  colon = Surv(time, status) ~ differ, flchain = Surv(futime, death) ~ sex,
  gbsg = Surv(rfstime, status) ~ hormon, heart = Surv(start, stop, event) ~ surgery,
  jasa = Surv(futime, fustat) ~ hla.a2, kidney = Surv(time, status) ~ disease,
  mgus = Surv(futime, death) ~ sex, mgus2 = Surv(futime, death) ~ I(hgb > 12),
  myeloid = Surv(futime, death) ~ trt, myeloma = Surv(entry, futime, death) ~ I(year > 80),
  nafld1 = Surv(futime, status) ~ I(bmi > 30), nwtco = Surv(edrel, rel) ~ histol,
  ovarian = Surv(futime, fustat) ~ rx, pbc = Surv(time, status == 2) ~ trt,
  rats = Surv(time, status) ~ rx, retinopathy = Surv(futime, status) ~ trt,
  diabetic = Surv(time, status) ~ laser, rotterdam = Surv(dtime, death) ~ size,
  stanford2 = Surv(time, status) ~ I(t5 > 1), udca1 = Surv(futime, status) ~ trt,
  veteran = Surv(time, status) ~ celltype, transplant = Surv(futime, event == "ltx") ~ I(age > 50)
)

test_that("survival's data sets, as they come, give its curves and ratios", {
  needs_python()
  for (name in names(data_sets)) {
    rows <- getExportedValue("survival", name)
    model <- data_sets[[name]]
    theirs <- suppressWarnings(survival::survfit(model, rows))
    at <- stats::median(theirs$time) / 4
    fit <- suppressWarnings(shape_fit(model, rows, "none"))
    expect_equal(predict(fit, at)$survival, summary(theirs, at)$surv, label = name)
    expect_equal(failures_read(fit), sum(theirs$n.event), label = name)
    expect_match(fit$reading, paste("Read", format(nrow(rows), big.mark = ","), "rows"))
    cox <- suppressWarnings(survival::coxph(stats::update(model, . ~ factor(.)), rows))
    found <- suppressWarnings(compare_groups(model, rows))
    expect_equal(found$summary$hazard_ratio, unname(exp(coef(cox))), tolerance = 1e-5, label = name)
    found <- suppressWarnings(fit_regression(stats::update(model, . ~ factor(.)), rows))
    ratios <- (if (nrow(found$levels)) found$levels else found$summary)$hazard_ratio
    expect_equal(ratios, unname(exp(coef(cox))), tolerance = 1e-5, label = name)
  }
})

test_that("survival's data sets of several causes, as they come, give its incidences", {
  needs_python()
  models <- list(
    pbc = Surv(time, factor(status)) ~ trt, transplant = Surv(futime, event) ~ I(age > 50),
    mgus1 = Surv(start, stop, event) ~ sex,
    mgus2 = Surv(ptime, factor(ifelse(pstat == 1, 1, 2 * death))) ~ I(hgb > 12)
  )
  for (name in names(models)) {
    rows <- getExportedValue("survival", name)
    rows <- if (name == "mgus1") rows[rows$enum == 1, ] else rows
    theirs <- survival::survfit(models[[name]], rows, id = seq_len(nrow(rows)))
    at <- stats::median(theirs$time) / 2
    found <- suppressWarnings(fit_causes(models[[name]], rows, shapes = "none"))
    shares <- as.vector(t(summary(theirs, at)$pstate[, -1]))
    expect_equal(incidence(found, at)$estimate, shares, label = name)
    expect_equal(failures_read(found), sum(theirs$n.event), label = name)
  }
})

entry_points <- list(
  function(...) shape_test(..., shape = "ifr", n_resamples = 19)$data.name,
  function(...) exponentiality_test(..., n_resamples = 19)$data.name,
  function(...) parametric_test(..., n_resamples = 19)$data.name,
  function(...) transition_point(..., n_resamples = 19)$reading,
  function(...) attr(total_time_on_test(...), "reading"),
  function(...) hazard_trends(..., n_resamples = 19)$reading,
  function(...) assess(..., n_resamples = 19)$reading
)

test_that("each entry point of one sample accounts for the rows of each data set", {
  needs_python()
  for (name in names(data_sets)) {
    rows <- getExportedValue("survival", name)
    model <- stats::update(data_sets[[name]], . ~ 1)
    failures <- sum(suppressWarnings(survival::survfit(model, rows))$n.event)
    for (call in entry_points) {
      reading <- suppressWarnings(call(model, rows))
      expect_equal(failures_read(list(reading = reading)), failures, label = name)
    }
  }
})

test_that("the account never changes which rows are used, and calls counts counts", {
  needs_python()
  rows <- transform(lung, lo = time, hi = ifelse(status == 2, time + 5, NA))
  kind <- "interval2"
  fit <- suppressWarnings(shape_fit(Surv(lo, hi, type = kind) ~ 1, rows, "none"))
  expect_equal(fit$strata[[1]]$summary$n, 228)
  made <- survival::survfit(Surv(time, status) ~ 1, lung)
  reading <- suppressWarnings(shape_fit(made, shape = "none"))$reading
  expect_match(reading, "^Read counts of 228 units: 165 failed")
  rows$part <- factor(c("Suspension", "brake", "engine"), c("Suspension", "brake", "engine"))
  said <- capture_warnings(fit_causes(Surv(time, part) ~ 1, rows, shapes = "none"))
  expect_match(said, "Suspension.*taken as censored", all = FALSE)
})
