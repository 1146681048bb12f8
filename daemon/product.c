#include "daemon/product.h"

#include <errno.h>

#include "base/io.h"
#include "cache/trace.h"
#include "daemon/product-art.h"

SourceKind product_source_kind(const JobRequest *request) {
    return request->as_archive ? SOURCE_ARCHIVE : source_kind_of(request->path);
}

static void check_sibling(Product *product, Witness *witness) {
    const Root *root = &product->boot->system->root;
    char path[PATH_MAX];

    if (product->request->as_archive || !name_of_sibling(product->request->path, path))
        return;
    witness_note(witness, root, path);
    AUTO_CLOSE int fd = root_open_file(root, path); /* through a link, as the VM opens it */
    fresh_check_file(&product->sibling, fd, product->boot, product->order.n_boot);
}

/*
 * The package manager asks for an app's entry whatever its sibling, so one that exists is kept fresh too. It
 * never asks for a boot jar's.
 */
static bool sibling_serves(const Product *product) {
    return product->sibling.state == ODEX_FRESH &&
           (product_is_open_boot_element(product) ||
            !(product->request->wants_entry ||
              name_has_entry(&product->boot->system->root, product->request->path)));
}

/* Not for a watch, whose scan would read the whole cache at each start. */
static bool wants_sums_checked(const JobRequest *request) {
    return request->wants_entry || request->as_archive || request->reason == REASON_BACKGROUND;
}

bool product_plan(Product *product, Witness *witness, Error *error) {
    const Boot *boot = product->boot;

    if (boot->art)
        return product_art_plan(product, witness, error);
    product->order.kind = product_source_kind(product->request);
    product->order.n_boot = boot_position(boot, product->request->path);
    check_sibling(product, witness);
    return sibling_serves(product) || product_plan_entry(product, witness, error);
}

bool product_plan_entry(Product *product, Witness *witness, Error *error) {
    const Boot *boot = product->boot;
    Order *order = &product->order;

    if (!place_in_cache(&product->place, &boot->system->root, product->request->path, order->kind, error))
        return false;
    witness_note(witness, &boot->system->root, product->place.path);
    fresh_check_place(&product->entry, &product->place, boot, order->n_boot);
    if (wants_sums_checked(product->request))
        fresh_check_sums(&product->entry, &product->place);
    order->has_present = product->entry.state == ODEX_FRESH;
    order->present = product->entry.stamp;
    return true;
}

bool product_sibling_has_other_code(const Product *product, SourceStamp stamp) {
    return !product->boot->art && product->sibling.state == ODEX_FRESH &&
           product->sibling.stamp.checksum != stamp.checksum;
}

void product_free(Product *product) {
    place_free(&product->place);
}

/* A template whose boot classpath is still being built serves a single job, which links what it needs. */
bool product_prepare(void *context, Error *error) {
    const Boot *boot = context;

    return boot->n_open < boot->n_elements ||
           boot_path_link_all(boot->path, &boot->system->target.profile, error);
}

static bool read_stamp(const Boot *boot, const Order *order, int source_fd, Converted *converted,
                       Error *error) {
    CLEANUP(source_close) Source source = {0};

    if (!source_open(&source, source_fd, order->kind, &boot->system->target.profile, error))
        return false;
    *converted = (Converted){.fresh = true, .lacks_code = !source.has_code, .stamp = source.stamp};
    return source.has_code || error_refuse(error, "classes.dex is missing");
}

static bool carry_out(const Boot *boot, const Order *order, int source_fd, int output_fd,
                      Converted *converted, Error *error) {
    const Conversion conversion = {
        .source_fd = source_fd,
        .kind = order->kind,
        .output_fd = output_fd,
        .present = order->has_present ? &order->present : NULL,
        .request = boot_request(boot, order->n_boot, order->n_threads),
    };

    if (order->reads_only_stamp)
        return read_stamp(boot, order, source_fd, converted, error);
    return boot->art ? product_art_convert(boot, order, source_fd, output_fd, converted, error)
                     : convert(&conversion, converted, error);
}

void product_make(void *boot, const Order *order, int source_fd, int output_fd, Reply *reply) {
    Converted converted = {0}; /* not freed: the worker ends here */
    Error error = {0};

    if (carry_out(boot, order, source_fd, output_fd, &converted, &error))
        reply->type = converted.fresh ? REPLY_FRESH : REPLY_OUTPUT;
    else if (error.errnum == ENOMEM)
        reply_set_error(reply, REPLY_FAILED,
                        &(Error){ERROR_SYSTEM, .message = "the worker ran out of memory"});
    else
        reply_set_error(reply, converted.lacks_code ? REPLY_NO_CODE : REPLY_FAILED, &error);
    reply->stamp = converted.stamp;
    reply->n_classes = converted.report.n_classes;
    reply->n_rejected = converted.report.n_of_kind[FINDING_REJECTED];
}

static bool check_odex(const Product *product, int fd, Freshness *freshness, Error *error) {
    CLEANUP(file_unmap) Bytes bytes = {0};
    Odex odex;

    if (!file_map(fd, &bytes))
        return error_from_errno(error, errno, "map the new %s", product->place.path);
    if (!odex_open(&odex, bytes, error)) {
        error->kind = ERROR_SYSTEM;
        return error_prefix(error, "the worker's output is damaged");
    }
    if (odex_compute_checksum(&odex) != odex.header.checksum)
        return error_system(error, "the worker's output has a wrong checksum");
    fresh_check_dependencies(freshness, odex.dependencies, product->boot, product->order.n_boot);
    return true;
}

bool product_check(const Product *product, int fd, SourceStamp stamp, Error *error) {
    Freshness freshness = {0};

    if (product->boot->art)
        product_art_check(product, fd, &freshness);
    else if (!check_odex(product, fd, &freshness, error))
        return false;
    fresh_check_source(&freshness, stamp);
    return freshness.state == ODEX_FRESH ||
           error_system(error, "the VM would not use the new entry: %s", freshness.cause);
}

Ownership product_ownership(const Product *product, int source_fd) {
    const JobRequest *request = product->request;

    if (request->sets_access)
        return (Ownership){request->uid, request->gid, request->mode};
    return place_entry_ownership(&product->place, source_fd);
}

bool product_find_orphan(Product *product, Error *error) {
    const Root *root = &product->boot->system->root;
    Trace trace;

    if (product->boot->art ? !product_art_place(product, error)
                           : !place_in_cache(&product->place, root, product->request->path,
                                             product_source_kind(product->request), error))
        return false;
    trace_source(&trace, root, product->place.name);
    if (trace.state != TRACE_DELETED)
        place_free(&product->place);
    return true;
}
