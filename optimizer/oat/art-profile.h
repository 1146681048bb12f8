/* The rules by which each ART links classes and infers types, for Dalvik's linker and verifier to follow. */
#pragma once

#include "optimizer/oat/format.h"
#include "optimizer/profile.h"

Profile art_profile(const OatFormat *format);
