/* Turning the reason why a class stays unverified into a Finding. Any thread may; NULL if out of memory. */
#pragma once

#include "optimizer/report.h"
#include "optimizer/verify/verifier.h"

/* For a class of the input that did not link, or a boot class that takes the place of one. */
const Finding *finding_for_unused_class(Report *report, const Linker *linker, const Class *class);

/* For a class that has just failed. Looks further, to tell what the VM will do with it. */
const Finding *finding_for_failure(Report *report, Verifier *verifier);

/* The same without looking further. */
const Finding *finding_as_stated(Report *report, const Verifier *verifier, Failure failure);

/* A copy that lives as long as the report. */
const Finding *finding_keep(Report *report, Finding finding);
