library(testthat)
library(shapebridge)

test_check("shapebridge")
