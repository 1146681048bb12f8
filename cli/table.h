/* Aligned columns for people. Cells are escaped. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

enum { MAX_TABLE_COLUMNS = 12, SIZE_TEXT_SIZE = 24 };

/* Set the first fields and leave the rest zeroed. A heading is a row like any other. */
typedef struct Table {
    size_t n_columns;
    unsigned right_aligned; /* bit N for column N */
    int indent;

    Buffer cells; /* each ends with a NUL */
    size_t n_cells, widths[MAX_TABLE_COLUMNS];
} Table;

/* Cells fill the rows from left to right. */
void table_cell(Table *table, const char *format, ...) PRINTF_LIKE(2, 3);

/* A whole row of strings. */
#define table_row(table, ...) table_add_row(table, (const char *[MAX_TABLE_COLUMNS]){__VA_ARGS__})
void table_add_row(Table *table, const char *const *cells);

/* To standard output. Fails if memory ran out on the way. */
bool table_print(const Table *table, Error *error);
void table_free(Table *table);

/* "512 B", "1.5 MiB". Returns `out`. */
const char *format_size(uint64_t n_bytes, char out[SIZE_TEXT_SIZE]);

/* The ending of a noun after a count: plural(n, "s"), plural(n, "es"). */
static inline const char *plural(uint64_t count, const char *ending) {
    return count == 1 ? "" : ending;
}
