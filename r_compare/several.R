# References for groups, covariates and causes. `d` has time, status, entry and weight.

# Weights are frequencies, so each row is repeated. coxph() would count a heavy row as one tie.
repeated <- function(d) {
  d$start <- ifelse(d$entry == 0, -1, d$entry)
  d[rep(seq_len(nrow(d)), d$weight), ]
}

cox_of <- function(d, terms = "factor(group)") {
  strata <- survival::strata
  control <- survival::coxph.control(eps = 1e-11, iter.max = 100, timefix = FALSE)
  model <- stats::reformulate(c(terms, "strata(stratum)"), "survival::Surv(start, time, status)")
  survival::coxph(model, repeated(d), ties = "efron", control = control, model = TRUE)
}

# The ratios to group 0, then their lower limits, then their upper.
ratios_by_coxph <- function(d, ask) {
  summary(cox_of(d), conf.int = 1 - ask$alpha)$conf.int[, c(1, 3, 4)]
}

effects_by_coxph <- function(d, ask) {
  summary(cox_of(d, ask$terms), conf.int = 1 - ask$alpha)$conf.int[, c(1, 3, 4)]
}

constancy_by_zph <- function(d, ask) {
  survival::cox.zph(cox_of(d, ask$terms), global = FALSE)$table[, "p"]
}

# survdiff() takes no entry times, so with those the statistic is added up from its definition.
log_rank_with_entry <- function(d) {
  excess <- covariance <- 0
  for (part in split(d, d$stratum)) {
    for (t in unique(part$time[part$status == 1])) {
      count <- function(rows) tabulate(part$group[rows] + 1, max(d$group) + 1)
      at_risk <- count(part$start < t & part$time >= t)
      deaths <- count(part$time == t & part$status == 1)
      share <- at_risk / sum(at_risk)
      spread <- sum(deaths) * sum(at_risk - deaths) / max(sum(at_risk) - 1, 1)
      excess <- excess + deaths - sum(deaths) * share
      covariance <- covariance + spread * (diag(share) - outer(share, share))
    }
  }
  sum(excess[-1] * solve(covariance[-1, -1], excess[-1]))
}

log_rank_by_survdiff <- function(d, ask) {
  strata <- survival::strata
  statistic <- if (any(d$entry > 0)) {
    log_rank_with_entry(repeated(d))
  } else {
    model <- survival::Surv(time, status) ~ group + strata(stratum)
    survival::survdiff(model, repeated(d))$chisq
  }
  stats::pchisq(statistic, max(d$group), lower.tail = FALSE)
}

# For causes, status is 0 or the cause's number. Each gives the incidences at ask$times,
# cause by cause.

incidence_by_survfit <- function(d, ask) {
  d$start <- ifelse(d$entry == 0, -1, d$entry)
  d$state <- factor(d$status, 0:max(d$status))
  model <- survival::Surv(start, time, state) ~ 1
  fit <- survival::survfit(
    model, d,
    weights = d$weight, id = seq_len(nrow(d)), timefix = FALSE, se.fit = FALSE
  )
  rbind(0, fit$pstate[, -1, drop = FALSE])[findInterval(ask$times, fit$time) + 1, ]
}

incidence_by_cmprsk <- function(d, ask) {
  d <- repeated(d)
  t(cmprsk::timepoints(cmprsk::cuminc(d$time, d$status), ask$times)$est)
}

gray_by_cmprsk <- function(d, ask) {
  d <- repeated(d)
  tests <- cmprsk::cuminc(d$time, d$status, d$group, d$stratum)$Tests
  stats::pchisq(tests[, "stat"], tests[, "df"], lower.tail = FALSE)
}

# For an accelerated test, `d` has lower, upper and weight, and ask$terms name its other columns.
# It gives their coefficients, their lower and upper limits, the spread and the log-likelihood.
test_by_survreg <- function(d, ask) {
  d$lower[d$lower == 0] <- NA
  d$upper[d$upper == Inf] <- NA
  model <- stats::reformulate(ask$terms, "survival::Surv(lower, upper, type = 'interval2')")
  control <- survival::survreg.control(rel.tolerance = 1e-13, maxiter = 200)
  fit <- survival::survreg(model, d, weights = d$weight, dist = ask$law, control = control)
  limits <- stats::confint(fit, level = 1 - ask$alpha)
  c(stats::coef(fit)[-1], limits[-1, ], fit$scale, fit$loglik[2])
}

# For recurrent events, `d` has start-stop rows with an id and a group.

count_by_survfit <- function(d, ask) {
  model <- survival::Surv(entry, time, status) ~ 1
  fit <- survival::survfit(model, d, id = d$id, robust = TRUE, ctype = 1, timefix = FALSE)
  at <- findInterval(ask$times, fit$time)
  c(fit$cumhaz[at], fit$std.chaz[at])
}

rates_by_coxph <- function(d, ask) {
  control <- survival::coxph.control(eps = 1e-11, iter.max = 100, timefix = FALSE)
  model <- survival::Surv(entry, time, status) ~ factor(group)
  fit <- survival::coxph(model, d, cluster = d$id, control = control)
  summary(fit, conf.int = 1 - ask$alpha)$conf.int[, c(1, 3, 4)]
}
