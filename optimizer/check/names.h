/* The syntax and order of names. All text is well-formed MUTF-8. */
#pragma once

#include "base/macros.h"

bool is_member_name(const char *text);
bool is_descriptor(const char *text);

/* Like strcmp, but by UTF-16 units. The two differ only where the text holds an encoded NUL. */
int compare_as_utf16(const char *a, const char *b);
