# Where R has no package: our own literal versions of the definitions, on top of survfit.

default_horizon <- function(d) {
  d <- d[d$time > 0, ]
  times <- sort(unique(d$time))
  at_risk <- sapply(times, function(t) sum(d$weight[d$entry < t & d$time >= t]))
  share <- max(0.1, 1 / sqrt(max(sum(d$weight), length(times))))
  max(times[at_risk >= share * max(at_risk) * (1 - 1e-12)])
}

wang_survival <- function(d, ask) {
  s <- steps_of(d)
  horizon <- (if (is.null(ask$horizon)) default_horizon(d) else ask$horizon) - s$origin
  ages <- s$time - s$origin
  deaths <- ages[ages < horizon]
  after <- function(t) -log(c(1, s$surv))[findInterval(t, ages) + 1]
  before <- function(t) -log(c(1, s$surv))[findInterval(t, ages, left.open = TRUE) + 1]
  hazard <- sapply(ask$times - s$origin, function(t) {
    if (t >= horizon || !length(deaths)) {
      return(after(t))
    }
    later <- c(deaths[deaths > t], horizon)
    starts <- c(0, deaths[deaths + t < horizon])
    ends <- deaths[deaths >= t]
    switch(ask$shape,
      ifra = t * min(before(later) / later),
      dfra = max(after(t), t * after(head(later, -1)) / head(later, -1)),
      nbu = min(after(starts + t) - after(starts), before(horizon) - before(horizon - t)),
      nwu = max(after(t), after(ends) - after(ends - t))
    )
  })
  s$atom * exp(-hazard)
}

# The constrained mean residual life, as a function of time.
residual_life_of <- function(s, shape) {
  edges <- c(s$origin, s$time, s$end)
  alive <- c(1, s$surv)
  area <- function(t) sum(alive * pmax(edges[-1] - pmax(head(edges, -1), t), 0))
  left <- alive[length(alive)]
  tail <- 0
  if (shape %in% c("imrl", "nwue") && left > 0) {
    dying <- seq_along(s$time)
    tail <- left * max(sapply(edges[dying], area) / (alive[dying] - left))
  }
  tops <- (sapply(head(edges, -1), area) + tail) / alive
  bottoms <- tops - diff(edges)
  function(t) {
    k <- findInterval(t, head(edges, -1))
    free <- tops[k] - (t - edges[k])
    switch(shape,
      none = free,
      dmrl = pmin(free, cummin(c(tops[1], bottoms))[k]),
      imrl = cummax(tops)[k],
      nbue = pmin(free, tops[1]),
      nwue = pmax(free, tops[1])
    )
  }
}

residual_life <- function(d, ask) residual_life_of(steps_of(d), ask$shape)(ask$times)

inverted_survival <- function(d, ask) {
  s <- steps_of(d)
  life <- residual_life_of(s, ask$shape)
  cuts <- sort(unique(c(s$origin, ask$times, s$time[s$time < max(ask$times)])))
  pieces <- mapply(function(a, b) {
    integrate(function(t) 1 / life(t), a, b, rel.tol = 1e-11, stop.on.error = FALSE)$value
  }, head(cuts, -1), cuts[-1])
  integral <- c(0, cumsum(pieces))[match(ask$times, cuts)]
  s$atom * life(s$origin) / life(ask$times) * exp(-integral)
}

# The greatest and the least of root n times psi, each followed by where it lies.
transition_extremes <- function(d, ask) {
  s <- steps_of(d)
  area <- cumsum(c(1, s$surv) * diff(c(s$origin, s$time, s$end)))
  phi <- area / max(area)
  failed <- c(0, 1 - s$surv, 1)
  under <- function(p) sum(phi * pmax(pmin(p, failed[-1]) - head(failed, -1), 0))
  places <- sort(c(failed, phi))
  psi <- sapply(places, function(p) 2 * under(p) - under(1) + 1 / 2 - p^2)
  root <- sqrt(sum(d$weight[d$time > 0]))
  c(root * max(psi), places[which.max(psi)], root * min(psi), places[which.min(psi)])
}
