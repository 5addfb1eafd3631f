# Seconds for a million rows from R: the formula, the fit, and the whole curve back as a data frame.
library(shapebridge)
set.seed(1)
life <- rweibull(1e6, 1.5)
limit <- rweibull(1e6, 1.5, 4^(1 / 1.5))
rows <- data.frame(time = pmin(life, limit), status = life <= limit)
invisible(shape_fit(1:3, shape = "ifr")) # starts Python
cat(min(replicate(3, system.time({
  as.data.frame(shape_fit(Surv(time, status) ~ 1, rows, shape = "ifr"))
})[["elapsed"]])))
