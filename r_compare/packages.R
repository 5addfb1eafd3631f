# References computed by other people's packages. Each takes the raw rows `d` (time, status,
# entry, weight) and a list `ask` (times, shape, and horizon if the user gave one).

survfit_of <- function(d) {
  # Surv() wants entry before exit, so a row that starts at the origin starts just before it.
  d$start <- ifelse(d$entry == min(d$entry), -1, d$entry)
  survival::survfit(
    survival::Surv(start, time, status) ~ 1, d,
    weights = d$weight, conf.type = "log-log", timefix = FALSE, robust = FALSE
  )
}

read_off <- function(fit, values, times, before) {
  c(before, values)[findInterval(times, fit$time) + 1]
}

survfit_survival <- function(d, ask) {
  fit <- survfit_of(d)
  read_off(fit, fit$surv, ask$times, 1)
}

survfit_limits <- function(d, ask) {
  fit <- survfit_of(d)
  level <- rep(survfit_survival(d, ask), 2)
  limits <- c(read_off(fit, fit$lower, ask$times, 1), read_off(fit, fit$upper, ask$times, 1))
  ifelse(level %in% 0:1, level, limits) # there ours are the beta product's, checked below
}

# Failure times after 0 with Kaplan-Meier among those who survive 0, and the ends of time.
steps_of <- function(d) {
  fit <- survfit_of(d)
  atom <- read_off(fit, fit$surv, min(d$entry), 1)
  at <- fit$n.event > 0 & fit$time > min(d$entry)
  list(
    time = fit$time[at], deaths = fit$n.event[at], surv = fit$surv[at] / atom,
    atom = atom, origin = min(d$entry), end = max(d$time)
  )
}

exposure_of <- function(d, from, to) {
  mapply(function(a, b) sum(d$weight * pmax(pmin(d$time, b) - pmax(d$entry, a), 0)), from, to)
}

# The intervals on which a shape's rate is constant, with their deaths and exposure.
intervals_of <- function(d, shape) {
  s <- steps_of(d)
  edges <- c(s$origin, s$time, s$end)
  cells <- data.frame(from = head(edges, -1), to = edges[-1])
  cells$deaths <- if (shape == "ifr") c(0, s$deaths) else c(s$deaths, 0)
  cells$exposure <- exposure_of(d, cells$from, cells$to)
  if (shape %in% c("ior", "dor")) cells$exposure <- cells$exposure * c(1, s$surv)
  cells[cells$to > cells$from, ]
}

monotone_survival <- function(d, ask, regress) {
  cells <- intervals_of(d, ask$shape)
  sign <- if (ask$shape %in% c("ifr", "ior")) 1 else -1
  unit <- mean(cells$exposure)
  rate <- sign * cells$deaths / cells$exposure * unit
  if (length(rate) > 1) rate <- regress(rate, cells$exposure / unit)
  total <- sapply(ask$times, function(t) {
    sum(sign * rate / unit * pmax(pmin(t, cells$to) - cells$from, 0))
  })
  steps_of(d)$atom * if (ask$shape %in% c("ior", "dor")) 1 / (1 + total) else exp(-total)
}

by_gpava <- function(d, ask) {
  monotone_survival(d, ask, function(y, w) isotone::gpava(seq_along(y), y, weights = w)$x)
}

by_active_set <- function(d, ask) {
  monotone_survival(d, ask, function(y, w) {
    order <- cbind(seq_along(y)[-length(y)], seq_along(y)[-1])
    isotone::activeSet(order, "LS", y = y, weights = w, maxiter = 10000)$x
  })
}

by_pava <- function(d, ask) monotone_survival(d, ask, Iso::pava)

kt_by_gcmlcm <- function(d, ask) {
  cells <- intervals_of(d, if (ask$shape == "ifr") "dfr" else "ior") # deaths close each interval
  x <- cumsum(cells$exposure)
  failed <- cumsum(cells$deaths) / sum(cells$deaths)
  hull <- fdrtool::gcmlcm(c(0, x), c(0, 0, head(failed, -1)), "gcm")
  max(failed - approx(hull$x.knots, hull$y.knots, x)$y)
}

# Each of these gives the log-likelihood, then survival at the times asked for.

by_uhaz <- function(d, ask) {
  fit <- npsurv::Uhaz(cbind(d$time, ifelse(d$status == 1, d$time, Inf)), d$weight, deg = 0)
  c(fit$ll, npsurv::survuh(ask$times, fit$h))
}

by_logcondens <- function(d, ask) {
  fit <- logcondens::activeSetLogCon(rep(d$time, d$weight))
  failed <- logcondens::evaluateLogConDens(ask$times, fit, which = 3)[, "CDF"]
  c(sum(d$weight * approx(fit$x, fit$phi, d$time)$y), 1 - failed)
}

by_logconcens <- function(d, ask) {
  d <- d[rep(seq_len(nrow(d)), d$weight), ]
  utils::capture.output({
    fit <- logconcens::logcon(cbind(d$time, ifelse(d$status == 1, d$time, Inf)))
  })
  # Its density can stop short of adding up to 1, and any excess would raise the likelihood.
  nrow(d) * (logconcens::loglike(fit) - log(fit$Fhatfin))
}

# Every split is tried, and each side is isotone's regression.
hump_by_gpava <- function(d, ask) {
  cells <- intervals_of(d, "dfr") # deaths close each interval
  weight <- cells$exposure / mean(cells$exposure)
  side <- function(i, sign) {
    y <- sign * cells$deaths[i] / weight[i]
    sign * if (length(i) > 1) isotone::gpava(seq_along(i), y, weights = weight[i])$x else y
  }
  rows <- seq_len(nrow(cells))
  fits <- lapply(c(0, rows), function(k) c(side(rows[rows <= k], 1), side(rows[rows > k], -1)))
  value <- vapply(fits, function(rate) sum((cells$deaths * log(rate))[cells$deaths > 0]), 0)
  rate <- fits[[which(value > max(value) - 1e-10)[1]]] / mean(cells$exposure)
  total <- sapply(ask$times, function(t) sum(rate * pmax(pmin(t, cells$to) - cells$from, 0)))
  steps_of(d)$atom * exp(-total)
}

# The largest statistics for a rise and for a fall, over all stretches of the first 40 distinct
# failure times. modehunt reports only which stretches pass a critical value, so that is bisected.
by_modehunt <- function(d, ask) {
  s <- steps_of(d)
  points <- exposure_of(d, s$origin, head(s$time, 40))
  sapply(c("Dp", "Dm"), function(side) {
    limits <- c(-10, 20)
    for (step in 1:40) {
      found <- modehunt::modeHunting(points, lower = 0, crit.vals = c(mean(limits), 99))[[side]]
      limits[if (is.null(found)) 2 else 1] <- mean(limits)
    }
    mean(limits)
  })
}

by_bpcp <- function(d, ask) {
  d <- d[rep(seq_len(nrow(d)), d$weight), ]
  fit <- bpcp::bpcp(d$time, d$status, Delta = 0, monotonic = FALSE)
  unlist(bpcp::StCI(fit, ask$times)[3:4])
}

survfit_mean <- function(d, ask) {
  fit <- survival::survfit(survival::Surv(time, status) ~ 1, d, weights = d$weight, robust = FALSE)
  summary(fit, rmean = max(ask$times))$table[c("rmean", "se(rmean)")]
}

# For inspection data `d` has lower, upper and weight. Each gives the log-likelihood.

inspected_by_npsurv <- function(d, ask) npsurv::npsurv(cbind(d$lower, d$upper), d$weight)$ll

inspected_by_uhaz <- function(d, ask) npsurv::Uhaz(cbind(d$lower, d$upper), d$weight, deg = 0)$ll
