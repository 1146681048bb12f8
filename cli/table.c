#include "cli/table.h"

#include <stdarg.h>

#include "base/text.h"

enum { COLUMN_GAP = 2, MAX_PADDED_WIDTH = 72 }; /* a longer cell shifts its own row, not all the others */

static size_t count_characters(const char *text) {
    size_t count = 0;

    for (; *text; text++)
        count += (*text & 0xc0) != 0x80;
    return count;
}

static void add_cell(Table *table, const char *text) {
    AUTO_FREE char *escaped = text ? text_escaped(text) : NULL;

    if (!escaped) {
        table->cells.failed = true;
        return;
    }
    size_t *width = &table->widths[table->n_cells++ % table->n_columns], length = count_characters(escaped);
    if (length <= MAX_PADDED_WIDTH)
        *width = MAX(*width, length);
    buffer_append(&table->cells, escaped, strlen(escaped) + 1);
}

void table_cell(Table *table, const char *format, ...) {
    va_list arguments;
    char *text;

    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0)
        text = NULL;
    va_end(arguments);
    add_cell(table, text);
    free(text);
}

void table_add_row(Table *table, const char *const *cells) {
    for (size_t column = 0; column < table->n_columns; column++)
        add_cell(table, cells[column] ? cells[column] : "");
}

bool table_print(const Table *table, Error *error) {
    const char *cell = (const char *)table->cells.data;
    int spaces = table->indent; /* held back until text follows, so that no line ends in spaces */

    if (table->cells.failed)
        return error_no_memory(error);
    for (size_t i = 0; i < table->n_cells; i++, cell += strlen(cell) + 1) {
        size_t column = i % table->n_columns, length = count_characters(cell);
        int padding = (int)(MAX(table->widths[column], length) - length);
        int before = table->right_aligned >> column & 1 ? padding : 0;

        spaces += before;
        if (*cell) {
            printf("%*s%s", spaces, "", cell);
            spaces = 0;
        }
        spaces += padding - before + COLUMN_GAP;
        if (column == table->n_columns - 1 || i == table->n_cells - 1) {
            putchar('\n');
            spaces = table->indent;
        }
    }
    return true;
}

void table_free(Table *table) {
    buffer_free(&table->cells);
}

const char *format_size(uint64_t n_bytes, char out[SIZE_TEXT_SIZE]) {
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB"};
    double amount = (double)n_bytes;
    size_t unit = 0;

    for (; amount >= 1024 && unit < ARRAY_SIZE(units) - 1; unit++)
        amount /= 1024;
    snprintf(out, SIZE_TEXT_SIZE, "%.*f %s", unit ? 1 : 0, amount, units[unit]);
    return out;
}
