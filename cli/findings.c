#include "cli/findings.h"

#include <inttypes.h>
#include <stdio.h>

#include "cli/table.h"

enum { NEAR_LIMIT_PERCENT = 90 };

static const struct {
    const char *name, *consequence;
} kinds[N_FINDING_KINDS] = {
    [FINDING_REJECTED] = {"rejected",
                          "the VM will reject the class with a VerifyError or another LinkageError"},
    [FINDING_DEFERRED] = {"deferred", "the VM will verify the class again at its first use"},
    [FINDING_UNLINKED] = {"unlinked",
                          "the class cannot be loaded from this file and the boot classpath alone"},
    [FINDING_BOOT_DUPLICATE] = {"duplicate", "the VM will use the boot class of the same name"},
};

const char *finding_kind_name(FindingKind kind) {
    return kinds[kind].name;
}

const char *finding_consequence(FindingKind kind) {
    return kinds[kind].consequence;
}

const char *findings_summary(const Report *report, char out[SUMMARY_SIZE]) {
    int size = snprintf(out, SUMMARY_SIZE, "%u class%s: %u verified", report->n_classes,
                        plural(report->n_classes, "es"), report->n_verified);

    for (FindingKind kind = 0; kind < N_FINDING_KINDS; kind++)
        if (report->n_of_kind[kind])
            size += snprintf(out + size, SUMMARY_SIZE - (size_t)size, ", %u %s", report->n_of_kind[kind],
                             kinds[kind].name);
    return out;
}

const char *finding_place(const Finding *finding, char out[FINDING_PLACE_SIZE]) {
    int size = snprintf(out, FINDING_PLACE_SIZE, "%.1024s", finding->descriptor);

    if (finding->method)
        size += snprintf(out + size, FINDING_PLACE_SIZE - (size_t)size, ".%.1024s", finding->method);
    if (finding->instruction)
        snprintf(out + size, FINDING_PLACE_SIZE - (size_t)size, " at 0x%04x (%.64s)", finding->address,
                 finding->instruction);
    return out;
}

Fit linear_alloc_fit(const Report *report, uint32_t limit) {
    if (report->linear_alloc_least > limit)
        return FIT_EXCEEDED;
    return report->linear_alloc_estimate * 100 >= (uint64_t)limit * NEAR_LIMIT_PERCENT ? FIT_NEAR : FIT_WELL;
}

const char *fit_name(Fit fit) {
    return fit == FIT_WELL ? "fits" : fit == FIT_NEAR ? "near" : "exceeded";
}

bool limit_group_next(LimitGroup *group) {
    size_t count;
    const Profile *profiles = profile_list(&count), *first = &profiles[group->next];

    if (group->next == count)
        return false;
    group->limit = first->linear_alloc_limit;
    while (group->next < count && profiles[group->next].linear_alloc_limit == group->limit)
        group->next++;
    /* Major and minor number only: "4.0.3" and "4.0.4" make "4.0". */
    const char *last = profiles[group->next - 1].name;
    if (strncmp(first->name, last, 3) == 0)
        snprintf(group->releases, sizeof group->releases, "%.3s", last);
    else
        snprintf(group->releases, sizeof group->releases, "%.3s to %.3s", first->name, last);
    return true;
}

void findings_warnings(const Converted *converted, const Profile *profile,
                       void (*warn)(void *context, const char *message), void *context) {
    const Report *report = &converted->report;
    Fit fit = linear_alloc_fit(report, profile->linear_alloc_limit);
    char text[256];

    if (report->already_quickened)
        warn(context,
             "the input is already quickened: it was cut out of an ODEX, which 'dexoptctl deodex' undoes");
    if (converted->n_dex_files > 1 && !converted->is_oat) {
        char last[32] = "";
        if (converted->n_dex_files > 2)
            snprintf(last, sizeof last, " to classes%u.dex", converted->n_dex_files);
        snprintf(
            text, sizeof text,
            "Dalvik reads only classes.dex, so classes2.dex%s must be loaded by the app itself (multidex)",
            last);
        warn(context, text);
    }
    if (fit != FIT_WELL) {
        snprintf(text, sizeof text,
                 "its classes need about %" PRIu64 " bytes of LinearAlloc, %s the limit of %u in Android %s",
                 report->linear_alloc_estimate, fit == FIT_NEAR ? "near" : "over",
                 profile->linear_alloc_limit, profile->name);
        warn(context, text);
    }
}

void findings_add_counts(Json *object, const Report *report) {
    json_add_number(object, "classes", report->n_classes);
    json_add_number(object, "verified", report->n_verified);
    json_add_number(object, "quickened", report->n_quickened);
    for (FindingKind kind = 0; kind < N_FINDING_KINDS; kind++)
        json_add_number(object, kinds[kind].name, report->n_of_kind[kind]);
}

static void add_finding(Json *object, const Finding *finding) {
    json_add_text(object, "kind", kinds[finding->kind].name);
    json_add_text(object, "class", finding->descriptor);
    json_add_text(object, "method", finding->method);
    if (finding->instruction)
        json_add_number(object, "address", finding->address);
    else
        json_add_text(object, "address", NULL);
    json_add_text(object, "instruction", finding->instruction);
    json_add_text(object, "reason", finding->reason);
    json_add_text(object, "consequence", kinds[finding->kind].consequence);
}

static void add_linear_alloc(Json *object, const Report *report, const Profile *profile) {
    json_add_number(object, "least", report->linear_alloc_least);
    json_add_number(object, "estimate", report->linear_alloc_estimate);
    json_add_number(object, "limit", profile->linear_alloc_limit);

    Json *limits = json_add_array(object, "limits"), *costliest = json_add_array(object, "costliest");
    for (LimitGroup group = {0}; limit_group_next(&group);) {
        Json *item = json_add_object(limits, NULL);
        json_add_text(item, "releases", group.releases);
        json_add_number(item, "limit", group.limit);
        json_add_text(item, "fit", fit_name(linear_alloc_fit(report, group.limit)));
    }
    for (size_t i = 0; i < report->n_costliest; i++) {
        Json *item = json_add_object(costliest, NULL);
        json_add_text(item, "class", report->costliest[i].descriptor);
        json_add_number(item, "bytes", report->costliest[i].linear_alloc);
    }
}

static void add_warning(void *array, const char *message) {
    json_add_text(array, NULL, message);
}

void findings_add_json(Json *object, const Converted *converted, const Profile *profile) {
    const Report *report = &converted->report;

    findings_add_counts(object, report);
    json_add_number(object, "dex_files", converted->n_dex_files);
    json_add_bool(object, "already_quickened", report->already_quickened);
    Json *findings = json_add_array(object, "findings");
    for (size_t i = 0; i < report->n_findings; i++)
        add_finding(json_add_object(findings, NULL), &report->findings[i]);
    if (!converted->is_oat)
        add_linear_alloc(json_add_object(object, "linear_alloc"), report, profile);
    findings_warnings(converted, profile, add_warning, json_add_array(object, "warnings"));
}
