# For each stroke in strokes.csv, integrate its ellipse over its polygon in corridors.csv, and time that alone.
library(polyCub)
strokes <- read.csv("strokes.csv")
corridors <- split(read.csv("corridors.csv"), ~stroke)
radial <- function(R) (1 - exp(-R^2 / 2)) / (2 * pi)
for (i in seq_len(nrow(strokes))) {
  s <- strokes[i, ]
  p <- corridors[[i]]
  turn <- s$azimuth * pi / 180
  ring <- list(x = (p$x * cos(turn) - p$y * sin(turn)) / s$minor_m, y = (p$x * sin(turn) + p$y * cos(turn)) / s$major_m)
  integral <- function(...) polyCub.iso(list(ring), intrfr = radial, center = c(0, 0), ...)
  start <- Sys.time()
  integral()
  strokes$seconds[i] <- as.numeric(Sys.time() - start, units = "secs")
  # The default tolerance is timed. A tight one is the reference.
  strokes$pd[i] <- integral(control = list(rel.tol = 1e-11, abs.tol = 1e-13))
}
write.csv(strokes, "polycub.csv")
