/*
 * libsystemd, libzip and libcrypto bring a dozen libraries with them, and loading those takes longer than
 * optimizing a small app. dexoptctl is therefore linked against these forwarders, which load a library when a
 * command first calls it. A function that is missing here shows as a link error.
 */
#include <dlfcn.h>
#include <openssl/sha.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <systemd/sd-bus.h>
#include <zip.h>

#include "cli/command.h"

static void *load(const char *library, const char *name) {
    void *handle = dlopen(library, RTLD_LAZY), *function = handle ? dlsym(handle, name) : NULL;

    if (!function) {
        print_message("this command needs %s: %s", library, dlerror());
        exit(ERROR_SYSTEM);
    }
    return function;
}

#define REAL(name)                                   \
    ({                                               \
        static _Atomic(void *) function;             \
        if (!function)                               \
            function = load(LIBRARY, #name);         \
        (__typeof__(&(name)))atomic_load(&function); \
    })

/* clang-format off */
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define FORWARD1(Result, name, A) Result name(A a) { return REAL(name)(a); }
#define FORWARD2(Result, name, A, B) Result name(A a, B b) { return REAL(name)(a, b); }
#define FORWARD3(Result, name, A, B, C) Result name(A a, B b, C c) { return REAL(name)(a, b, c); }
#define FORWARD4(Result, name, A, B, C, D) Result name(A a, B b, C c, D d) { return REAL(name)(a, b, c, d); }
#define FORWARD5(Result, name, A, B, C, D, E) \
    Result name(A a, B b, C c, D d, E e) { return REAL(name)(a, b, c, d, e); }
#define FORWARD6(Result, name, A, B, C, D, E, F) \
    Result name(A a, B b, C c, D d, E e, F f) { return REAL(name)(a, b, c, d, e, f); }
/* NOLINTEND(bugprone-macro-parentheses) */

/* Each of these has a twin that takes a va_list. */
#define FORWARD_VARIADIC(name)                                  \
    int name(sd_bus_message *message, const char *types, ...) { \
        va_list values;                                         \
        va_start(values, types);                                \
        int result = REAL(name##v)(message, types, values);     \
        va_end(values);                                         \
        return result;                                          \
    }

#define LIBRARY SYSTEMD_SONAME
FORWARD5(int, sd_bus_call, sd_bus *, sd_bus_message *, uint64_t, sd_bus_error *, sd_bus_message **)
FORWARD1(sd_bus *, sd_bus_close_unref, sd_bus *)
FORWARD1(void, sd_bus_error_free, sd_bus_error *)
FORWARD2(int, sd_bus_error_has_name, const sd_bus_error *, const char *)
FORWARD_VARIADIC(sd_bus_message_append)
FORWARD2(int, sd_bus_message_at_end, sd_bus_message *, int)
FORWARD1(int, sd_bus_message_close_container, sd_bus_message *)
FORWARD3(int, sd_bus_message_enter_container, sd_bus_message *, char, const char *)
FORWARD1(int, sd_bus_message_exit_container, sd_bus_message *)
FORWARD2(const char *, sd_bus_message_get_signature, sd_bus_message *, int)
FORWARD2(int, sd_bus_message_has_signature, sd_bus_message *, const char *)
FORWARD6(int, sd_bus_message_new_method_call, sd_bus *, sd_bus_message **, const char *, const char *,
         const char *, const char *)
FORWARD3(int, sd_bus_message_open_container, sd_bus_message *, char, const char *)
FORWARD_VARIADIC(sd_bus_message_read)
FORWARD3(int, sd_bus_message_read_basic, sd_bus_message *, char, void *)
FORWARD2(int, sd_bus_message_skip, sd_bus_message *, const char *)
FORWARD1(sd_bus_message *, sd_bus_message_unref, sd_bus_message *)
FORWARD2(int, sd_bus_negotiate_fds, sd_bus *, int)
FORWARD1(int, sd_bus_new, sd_bus **)
FORWARD2(int, sd_bus_set_anonymous, sd_bus *, int)
FORWARD3(int, sd_bus_set_fd, sd_bus *, int, int)
FORWARD2(int, sd_bus_set_sender, sd_bus *, const char *)
FORWARD3(int, sd_bus_set_server, sd_bus *, int, sd_id128_t)
FORWARD2(int, sd_bus_set_trusted, sd_bus *, int)
FORWARD1(int, sd_bus_start, sd_bus *)
#undef LIBRARY

#define LIBRARY ZIP_SONAME
FORWARD1(int, zip_close, zip_t *)
FORWARD1(void, zip_discard, zip_t *)
FORWARD1(int, zip_error_code_zip, const zip_error_t *)
FORWARD1(void, zip_error_fini, zip_error_t *)
FORWARD1(const char *, zip_error_strerror, zip_error_t *)
FORWARD4(zip_int64_t, zip_file_add, zip_t *, const char *, zip_source_t *, zip_flags_t)
FORWARD5(int, zip_file_set_external_attributes, zip_t *, zip_uint64_t, zip_flags_t, zip_uint8_t, zip_uint32_t)
FORWARD1(zip_error_t *, zip_get_error, zip_t *)
FORWARD3(zip_t *, zip_open_from_source, zip_source_t *, int, zip_error_t *)
FORWARD4(int, zip_set_file_compression, zip_t *, zip_uint64_t, zip_int32_t, zip_uint32_t)
FORWARD4(zip_source_t *, zip_source_buffer, zip_t *, const void *, zip_uint64_t, int)
FORWARD4(zip_source_t *, zip_source_buffer_create, const void *, zip_uint64_t, int, zip_error_t *)
FORWARD1(zip_error_t *, zip_source_error, zip_source_t *)
FORWARD1(void, zip_source_free, zip_source_t *)
FORWARD1(void, zip_source_keep, zip_source_t *)
FORWARD1(int, zip_source_open, zip_source_t *)
FORWARD3(zip_int64_t, zip_source_read, zip_source_t *, void *, zip_uint64_t)
FORWARD2(int, zip_source_stat, zip_source_t *, zip_stat_t *)
#undef LIBRARY

#define LIBRARY CRYPTO_SONAME
FORWARD3(unsigned char *, SHA1, const unsigned char *, size_t, unsigned char *)
/* clang-format on */
