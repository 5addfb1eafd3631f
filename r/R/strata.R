# From the right-hand side of a formula to groups.

split_strata <- function(columns, groups) {
  if (!length(groups)) {
    return(stats::setNames(list(columns), ""))
  }
  if (anyNA(groups)) fail("A grouping variable is NA: use na.action = na.omit.")
  labelled <- all(grepl("^([[:alnum:].]+::)?strata\\(", names(groups)))
  stratum <- survival::strata(groups, shortlabel = labelled)
  if (nlevels(stratum) > max(10, length(stratum) / 2)) {
    caution(
      "The formula makes ", nlevels(stratum), " groups of ", length(stratum), " rows. For the ",
      "effect of a covariate, use fit_regression(); or cut it into a few groups first."
    )
  }
  lapply(split(seq_along(stratum), stratum, drop = TRUE), function(i) {
    levels <- vapply(groups, function(values) as.character(values[i[1]]), "", USE.NAMES = FALSE)
    c(lapply(columns, `[`, i), list(key = key_of(names(groups), levels)))
  })
}

# A strata() term has written its variable's name before some levels.
key_of <- function(terms, levels) {
  titles <- sub("^([[:alnum:].]+::)?strata\\((.*)\\)$", "\\2", terms)
  levels[is.na(levels)] <- "NA"
  is_titled <- titles != terms & startsWith(levels, paste0(titles, "="))
  levels[is_titled] <- substring(levels, nchar(titles) + 2)[is_titled]
  list(titles = titles, levels = ifelse(titles != terms, tidy_label(levels), levels))
}

# The variables and levels of each stratum. A survfit, and a fit that was stored in format 1 or 2,
# have only survival's label for them, which is read here and nowhere else.
keys_of <- function(strata) {
  title <- "^([^=(]*(?:\\(.*\\))?.*?)(?<![<>=!])=(?!=)"
  titles <- sub(paste0(title, ".*"), "\\1", names(strata), perl = TRUE)
  is_titled <- all(titles == titles[1] & titles != names(strata))
  is_crossed <- any(grepl("[^ ]=.*, .*[^ ]=", names(strata)))
  Map(function(rows, label) {
    if (!is.null(rows$key)) {
      rows$key
    } else if (is_crossed || !is_titled) {
      list(titles = "", levels = tidy_label(label))
    } else {
      list(titles = titles[1], levels = trimws(sub(title, "", label, perl = TRUE)))
    }
  }, strata, names(strata))
}

# survival pads its labels to one width.
tidy_label <- function(label) gsub(" +,", ",", trimws(label))

# What a user calls each stratum: its level, or with several variables the whole label.
bare_names <- function(strata) {
  levels <- lapply(keys_of(strata), `[[`, "levels")
  if (all(lengths(levels) == 1)) unname(unlist(levels)) else tidy_label(names(strata))
}

places_of <- function(strata, wanted) {
  found <- match(wanted, names(strata))
  found <- ifelse(is.na(found), match(wanted, bare_names(strata)), found)
  ifelse(is.na(found), match(tidy_label(wanted), tidy_label(names(strata))), found)
}

chosen_group <- function(strata, wanted) {
  if (length(wanted) != 1) fail("Name one group.")
  found <- places_of(strata, as.character(wanted))
  if (is.na(found)) fail("There is no group ", wanted, ", only ", toString(bare_names(strata)), ".")
  found
}

# The strata as the bridge takes them. Without labels, the library names them.
as_groups <- function(strata, labels = NULL) {
  lapply(seq_along(strata), function(i) list(data = strata[[i]], label = labels[i]))
}

# Sites and batches are often numbered, so their names exempt them. So does factor().
refuse_continuous <- function(values, name) {
  if (!(is.numeric(values) || inherits(values, c("Date", "POSIXt", "difftime")))) {
    return()
  }
  distinct <- unique(as.numeric(values[!is.na(values)]))
  are_whole <- all(distinct == round(distinct))
  label <- "(^|[^a-z])(site|cent(er|re)|inst|hospital|batch|lot|group|arm|cohort|id)([^a-z]|$)"
  are_labels <- are_whole && grepl(label, tolower(name))
  if (length(distinct) > (if (are_whole) 20 else 10) && !are_labels) {
    fail(
      "`", name, "` has ", length(distinct), " values, and each would be a group of its own. ",
      "For its effect use fit_regression(). Or use cut(", name, ", 3) for a few groups, or factor(",
      name, ") if the numbers are labels."
    )
  }
}

# Stop at a continuous term, or at groups that are known only at failure. NA is a group here.
check_terms <- function(columns, groups) {
  failed <- if (is.null(columns$upper)) columns$status == 1 else columns$upper < Inf
  weights <- if (is.null(columns$weights)) 1 else columns$weights
  counts <- cbind(failed, !failed) * weights
  known <- stats::complete.cases(counts)
  for (name in names(groups)) {
    refuse_continuous(groups[[name]], name)
    labels <- as.character(groups[[name]])
    fates <- rowsum(counts[known, , drop = FALSE], replace(labels, is.na(labels), "")[known])
    if (nrow(fates) > 1) {
      bridge(
        "check_groups",
        name = name, labels = rownames(fates), failed = fates[, 1],
        censored = fates[, 2], refusal_class = "shapebridge_fates"
      )
    }
  }
}

#' Choose some of the strata
#'
#' `fit[3]` or `fit[c("arm=A", "arm=C")]` is a fit of those strata alone, as for a `survfit`.
#'
#' @param x A result of [shape_fit()], [assess()] or [compare_groups()], with strata.
#' @param i The strata, by number or by name. With one variable, its levels will do as names.
#' @return An object like `x`; for a comparison, the groups' curves.
#' @examplesIf shapebridge_available()
#' fit <- shape_fit(Surv(time, status) ~ celltype, survival::veteran, shape = "dfr")
#' difference(fit[c("large", "adeno")])
#' @name subscripts
#' @export
`[.shape_fit` <- function(x, i) {
  if (missing(i)) {
    return(x)
  }
  if (are_parts(x, i)) {
    return(unclass(x)[i])
  }
  x$strata <- x$strata[chosen_strata(x, i)]
  x$reading <- NULL
  x
}

#' @rdname subscripts
#' @export
`[.shape_assessments` <- function(x, i) {
  if (missing(i)) x else structure(unclass(x)[chosen_strata(x, i)], class = class(x))
}

#' @rdname subscripts
#' @export
`[.shape_comparison` <- function(x, i) {
  if (missing(i)) x else if (are_parts(x, i)) unclass(x)[i] else x$fits[i]
}

#' @rdname subscripts
#' @param j Not used.
#' @export
`[.shape_causes` <- function(x, i, j) {
  if (nargs() == 2 && !missing(i) && are_parts(x, i)) {
    return(unclass(x)[i])
  }
  fail(
    "Use incidence(x) for the share who fail of each cause, x[[\"name\"]] for one cause's hazard, ",
    "and x$overall[i] for some of the groups."
  )
}

# Whether a subscript names the list's own parts.
are_parts <- function(x, i) is.character(i) && length(i) && all(i %in% names(x))

chosen_strata <- function(x, i) {
  names <- names(rows_in(x))
  is_named <- is.factor(i) || is.character(i)
  found <- if (is_named) places_of(rows_in(x), as.character(i)) else seq_along(names)[i]
  if (!length(found) || anyNA(found) || anyDuplicated(found)) {
    known <- if (nzchar(names[1])) toString(dQuote(trimws(names), FALSE), 200) else "only one"
    fail("Choose each stratum once, by number or name. This has ", known, ".")
  }
  found
}
