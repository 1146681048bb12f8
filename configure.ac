AC_PREREQ([2.69])
AC_INIT([dexoptd], [0.1.0])
AC_CONFIG_SRCDIR([optimizer/optimize.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects tar-pax -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE
AM_PROG_AR
AC_PROG_RANLIB
AC_PROG_LN_S
AC_PROG_SED
AC_SUBST([ARFLAGS], [cr])
AC_PATH_PROG([PYTHON], [python3], [python3])

PKG_CHECK_MODULES([DEFLATE], [libdeflate])
PKG_CHECK_MODULES([CRYPTO], [libcrypto])
PKG_CHECK_MODULES([ZIP], [libzip])
PKG_CHECK_MODULES([SYSTEMD], [libsystemd >= 247])
PKG_CHECK_MODULES([SECCOMP], [libseccomp])
PKG_CHECK_MODULES([INIH], [inih])
PKG_CHECK_MODULES([JSON], [json-c])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [], [AC_MSG_WARN([cmocka is missing: make check will not build])])

dnl FIND_SONAME(PREFIX, FUNCTION, LIBRARY) defines PREFIX_SONAME, by which cli/lazy-libraries.c loads PREFIX_LIBS.
AC_CHECK_TOOL([READELF], [readelf], [false])
AC_DEFUN([FIND_SONAME], [
  saved_LIBS=$LIBS LIBS="$$1_LIBS $LIBS" soname=
  AC_LINK_IFELSE([AC_LANG_CALL([], [$2])],
                 [soname=$($READELF -d conftest$EXEEXT | $SED -n 's/.*NEEDED.*@<:@@<:@@:>@\($3\.so.*\)@:>@/\1/p')])
  LIBS=$saved_LIBS
  AS_IF([test -z "$soname"], [enable_lazy_libraries=no])
  AC_DEFINE_UNQUOTED([$1_SONAME], ["$soname"], [The name by which $3 is loaded.])])
AC_ARG_ENABLE([lazy-libraries],
              [AS_HELP_STRING([--disable-lazy-libraries], [link dexoptctl directly, at the cost of a slower start])])
FIND_SONAME([SYSTEMD], [sd_bus_new], [libsystemd])
FIND_SONAME([ZIP], [zip_close], [libzip])
FIND_SONAME([CRYPTO], [SHA1], [libcrypto])
AC_SEARCH_LIBS([dlopen], [dl], [], [enable_lazy_libraries=no])
AM_CONDITIONAL([LAZY_LIBRARIES], [test "$enable_lazy_libraries" != no])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AS_IF([test "$enable_werror" = yes], [WERROR=-Werror])
AC_SUBST([WERROR])

AC_ARG_ENABLE([sanitizers], [AS_HELP_STRING([--enable-sanitizers=LIST], [for example address,undefined])])
AS_IF([test -n "$enable_sanitizers" && test "$enable_sanitizers" != no],
      [SANITIZE="-fsanitize=$enable_sanitizers -fno-sanitize-recover=all -fno-omit-frame-pointer"])
AC_SUBST([SANITIZE])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
