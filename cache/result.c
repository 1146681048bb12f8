#include "cache/result.h"

#include "cache/message.h"

void observer_warn(const Observer *observer, const char *format, ...) {
    char message[MAX_MESSAGE_SIZE];
    va_list arguments;

    if (!observer->on_warning)
        return;
    va_start(arguments, format);
    message_format(message, sizeof message, format, arguments);
    va_end(arguments);
    observer->on_warning(observer->context, message);
}
