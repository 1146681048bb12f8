#include "daemon/product-art.h"

#include <stdio.h>

#include "base/io.h"
#include "cache/art/convert.h"
#include "cache/art/fresh.h"
#include "cache/art/system.h"

static const char *isa_of(const Product *product) {
    return product->request->isa ? product->request->isa : product->boot->system->isa;
}

static void judge(const Product *product, int fd, CompilerFilter filter, Freshness *freshness) {
    ArtQuestion question = {product->boot->system, isa_of(product), product->request->path, product->image};

    art_fresh_check_file(freshness, fd, &question, filter);
}

bool product_art_place(Product *product, Error *error) {
    return art_place_entry(&product->place, &product->boot->system->root, product->request->path,
                           isa_of(product), error);
}

static void check_sibling(Product *product, Witness *witness) {
    const System *system = product->boot->system;
    char path[PATH_MAX];

    if (!art_sibling_path(system, product->request->path, isa_of(product), path))
        return;
    witness_note(witness, &system->root, path);
    AUTO_CLOSE int fd = root_open_file(&system->root, path);
    judge(product, fd, FILTER_VERIFY_NONE, &product->sibling);
}

/* Unlike Dalvik, ART compares a sibling with its source, so only the worker can tell whether it serves. */
bool product_art_plan(Product *product, Witness *witness, Error *error) {
    const System *system = product->boot->system;
    const JobRequest *request = product->request;
    const ArtBoot *boot = art_system_boot(product->boot->art, isa_of(product), error);
    Order *order = &product->order;

    if (!boot)
        return false;
    if (art_system_boots_from(product->boot->art, request->path))
        return true;
    if (!product_art_place(product, error))
        return false;
    product->image = &boot->image;
    order->kind = source_kind_of(request->path);
    order->filter = system->filters[request->reason];
    snprintf(order->isa, sizeof order->isa, "%s", isa_of(product));
    snprintf(order->location, sizeof order->location, "%s", request->path);

    check_sibling(product, witness);
    witness_note(witness, &system->root, product->place.path);
    AUTO_CLOSE int fd = place_open(&product->place);
    judge(product, fd, order->filter, &product->entry);
    if (product->entry.state == ODEX_FRESH && product->sibling.state == ODEX_STALE)
        product->sibling.state = ODEX_FRESH; /* if the source is stripped, the entry is its relocated copy */
    const Freshness *present =
        product->entry.state == ODEX_FRESH || request->wants_entry || request->as_archive ? &product->entry
                                                                                          : &product->sibling;
    order->has_present = present->state == ODEX_FRESH;
    order->present = present->stamp;
    return true;
}

bool product_art_convert(const Boot *boot, const Order *order, int source_fd, int output_fd,
                         Converted *converted, Error *error) {
    char entry[PATH_MAX];
    ArtRecipe recipe = {art_system_boot(boot->art, order->isa, error), order->filter, order->n_threads};

    if (!recipe.boot || !art_entry_path(order->location, order->isa, entry, error))
        return false;
    ArtConversion conversion = {source_fd,       order->kind, order->location,
                                basename(entry), output_fd,   order->has_present ? &order->present : NULL,
                                recipe};
    return art_convert(&conversion, converted, error);
}

void product_art_check(const Product *product, int fd, Freshness *freshness) {
    judge(product, fd, product->order.filter, freshness);
}
