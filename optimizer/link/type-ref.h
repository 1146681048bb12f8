/* A class, array or primitive type as one integer, so that arrays need no objects and no names. */
#pragma once

#include "base/macros.h"

/* The mark, eight bits of dimensions and the number of the base class. The verifier's types extend it. */
typedef uint32_t TypeRef;

#define TYPE_MARK (1u << 31)
#define TYPE_DIMENSION (1u << 22)
#define TYPE_NONE 0u

/* The class numbers of the primitive types, in the order of PRIMITIVE_LETTERS from 1. */
#define PRIMITIVE_LETTERS "ZBSCIFVJD"
enum {
    NUMBER_Z = 1,
    NUMBER_B,
    NUMBER_S,
    NUMBER_C,
    NUMBER_I,
    NUMBER_F,
    NUMBER_V,
    NUMBER_J,
    NUMBER_D,
    FIRST_CLASS_NUMBER
};

static inline TypeRef type_ref(uint32_t number, uint32_t n_dimensions) {
    return TYPE_MARK | n_dimensions * TYPE_DIMENSION | number;
}

static inline uint32_t type_number(TypeRef type) {
    return type % TYPE_DIMENSION;
}

static inline uint32_t type_dimensions(TypeRef type) {
    return type / TYPE_DIMENSION % 256;
}

static inline TypeRef type_base(TypeRef type) {
    return type_ref(type_number(type), 0);
}

static inline TypeRef type_element(TypeRef array) {
    return array - TYPE_DIMENSION;
}

static inline bool type_is_primitive(TypeRef type) {
    return type - TYPE_MARK < FIRST_CLASS_NUMBER;
}
