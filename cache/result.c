#include "cache/result.h"

#include <limits.h>
#include <stdarg.h>

#include "base/text.h"

void observer_warn(const Observer *observer, const char *format, ...) {
    char raw[PATH_MAX], message[PATH_MAX];
    va_list arguments;

    if (!observer->on_warning)
        return;
    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    text_escape(message, sizeof message, raw);
    observer->on_warning(observer->context, message);
}
