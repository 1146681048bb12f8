/* Writing the ODEX container around a finished DEX. */
#pragma once

#include "optimizer/optimize.h"

/* Of the table that lists the first `n_boot` elements. */
size_t odex_dependencies_size(const BootPath *boot, size_t n_boot);

/* `map_blocks` has an entry for each class, empty for one without maps. NULL leaves the chunk out. */
bool odex_write(const Input *input, const OptimizeRequest *request, uint32_t header_flags,
                const Bytes *map_blocks, Output *output, Error *error);
