/* What a job makes and where it goes. The rest of the daemon knows nothing of the format. */
#pragma once

#include "cache/boot.h"
#include "daemon/job.h"
#include "daemon/witness.h"
#include "daemon/worker/channel.h"

#define MAX_PRODUCT_SIZE (2 * MAX_DEX_SIZE)

typedef struct Product {
    const Boot *boot;
    const JobRequest *request;

    Place place; /* PLACE_NONE if the sibling serves */
    Freshness entry, sibling;
    Order order;
    const struct ArtImage *image; /* on ART */
} Product;

/* Requests for one path lead to the same file if this is equal. */
SourceKind product_source_kind(const JobRequest *request);

/* Finds the place, and judges what is there as far as it can without the source. Notes the files it used. */
bool product_plan(Product *product, Witness *witness, Error *error);
void product_free(Product *product);

/* The part of product_plan that is left out where the sibling serves. */
bool product_plan_entry(Product *product, Witness *witness, Error *error);

/* Whether the VM takes the sibling, although the source with this stamp holds other code. */
bool product_sibling_has_other_code(const Product *product, SourceStamp stamp);

static inline bool product_is_open_boot_element(const Product *product) {
    return product->order.n_boot < product->boot->n_open;
}

static inline bool product_needs_entry(const Product *product) {
    return product->place.path != NULL;
}

/* In the template and in a worker, as a WorkerSetup has them. The context is the Boot. */
bool product_prepare(void *boot, Error *error);
void product_make(void *boot, const Order *order, int source_fd, int output_fd, Reply *reply);

/* Whether the file that a worker returned is whole, and fresh for a source with this stamp. */
bool product_check(const Product *product, int fd, SourceStamp stamp, Error *error);

Ownership product_ownership(const Product *product, int source_fd);

/* Finds what was made from a source that has been deleted. PLACE_NONE if there is nothing that may go. */
bool product_find_orphan(Product *product, Error *error);
