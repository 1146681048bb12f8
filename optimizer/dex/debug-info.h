/* The debug program of a method, run as Dalvik runs it: line positions, and the lives of local variables. */
#pragma once

#include "optimizer/dex/code.h"

/* Register `number` holds this variable from `start` up to `end`. An index may be DEX_NO_INDEX. */
typedef struct Local {
    uint32_t number, start, end;
    uint32_t name, type, signature; /* a string, a type and a string */
    bool is_this;                   /* it then has no `name` */
} Local;

/* Either function may be NULL. Locals come when they end, those still live in register order. */
typedef struct DebugVisitor {
    bool (*position)(void *context, uint32_t address, uint32_t line); /* false stops the program */
    void (*local)(void *context, const Local *local);
    void *context;
} DebugVisitor;

typedef enum DebugResult { DEBUG_DONE, DEBUG_DAMAGED, DEBUG_NO_MEMORY } DebugResult;

/*
 * `method` and `flags` are the id and the access flags of the method that owns `code`. Parameters are
 * locals too, but only those that have a name. A damaged program is run up to its fault.
 */
DebugResult debug_info_visit(const Dex *dex, const Code *code, uint32_t method, uint32_t flags,
                             const DebugVisitor *visitor);
