# Times the R package evd for benchmarks/speed.py. Reads maxima from standard input.
suppressMessages(library(evd))
maxima <- scan(input <- file("stdin"), quiet = TRUE)
close(input)

fit <- function() fgev(maxima)$estimate
level <- function() {
  fitted <- fgev(maxima, prob = 1 / 20)
  capture.output(ends <- confint(profile(fitted, which = "quantile")))
  c(fitted$estimate["quantile"], ends)
}

# Prints the median seconds for one call, by the rule of benchmarks/timing.py, then the answer.
report <- function(work, calls) {
  answer <- work()
  seconds <- replicate(7, {
    used <- system.time(for (call in seq_len(calls)) work())
    min(used[["elapsed"]], used[["user.self"]] + used[["sys.self"]]) / calls
  })
  cat(median(seconds), answer, "\n")
}

cat(format(packageVersion("evd")), "on R", format(getRversion()), "\n")
report(fit, 40)
report(level, 3)
