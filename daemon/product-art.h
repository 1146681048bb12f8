/* The parts of product.h that differ on an ART system, where a job makes an OAT file. */
#pragma once

#include "daemon/product.h"

bool product_art_plan(Product *product, Witness *witness, Error *error);
bool product_art_convert(const Boot *boot, const Order *order, int source_fd, int output_fd,
                         Converted *converted, Error *error);
void product_art_check(const Product *product, int fd, Freshness *freshness);

/* The entry for the request's instruction set. */
bool product_art_place(Product *product, Error *error);
