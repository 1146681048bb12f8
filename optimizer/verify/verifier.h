/* The bytecode verifier. One Verifier serves one thread, and holds the method that it last looked at. */
#pragma once

#include "base/buffer.h"
#include "optimizer/dex/insn.h"
#include "optimizer/link/resolve.h"
#include "optimizer/odex/register-map.h"
#include "optimizer/verify/types.h"

typedef struct Verifier Verifier;

/* An instruction, decoded once for all the work on its method. */
typedef struct Step {
    Insn insn;
    RegType *stored;
    uint32_t address;
    uint16_t handler_offset;
    uint8_t marks;
    uint8_t flow; /* that of the opcode, with EDGE_THROW only inside a try block */
} Step;

typedef enum Verdict {
    VERDICT_PASSED,
    VERDICT_REJECTED,
    VERDICT_DEFERRED, /* a failure that the VM turns into an exception at that one instruction */
} Verdict;

typedef struct Failure {
    Verdict verdict;
    const Member *method;
    bool at_instruction, is_rewrite;
    uint32_t address;
    char reason[600];
} Failure;

typedef enum Visit {
    VISIT_APPLY_RULE,
    VISIT_FALL_THROUGH, /* the observer has done the rest */
    VISIT_END_PATH,
} Visit;

/*
 * Lets other work use the type inference. `visit` is called before each rule, with the types in
 * `verifier->line`; the last visit of an address has the final ones. It may change those types, and must
 * replace a rewritten instruction by the plain one.
 */
typedef struct WalkObserver {
    Visit (*visit)(struct WalkObserver *observer, Verifier *verifier, Insn *insn);
    bool ignores_type_errors;
} WalkObserver;

struct Verifier {
    Resolver *resolver;
    Linker *linker;
    const Dex *dex;
    const Profile *profile;
    InstructionSet set;
    bool makes_maps;           /* keeps a line at each GC point, which can change a verdict */
    bool defers;               /* acts as the VM does at first use: goes on past a deferred failure */
    bool expects_more_classes; /* the VM will also see later boot jars, or the app's further DEX files */
    WalkObserver *observer;
    TypeRules rules;

    /* The method */
    const Class *class;
    const Member *method;
    Code code;
    RegType return_type;
    uint32_t site_zero; /* the address of the allocation that counts as site 0 */
    Step *steps;        /* and one more, which stands for the end of the code */
    uint32_t n_steps, n_targets, n_gc_points;
    Step **step_by_address, **gc_points;
    Step **special_steps;  /* those with a static check of their own, then NULL */
    uint32_t missing_type; /* the last one that Object stood in for, or DEX_NO_INDEX */

    /* The walk */
    uint32_t address;
    uint32_t stride;             /* of a line: the registers, the two of the result, and padding */
    RegType *line, *line_before; /* the current one, and its copy for handlers; the stored ones follow */
    RegType *next_free_line;
    uint64_t *pending; /* by step number */
    uint64_t work;     /* not yet added to the linker's `verify_work` */

    Failure failure;
    Buffer step_memory, line_memory, vector_memory;
    bool has_large_memory; /* and so holds the lock of boot_path_large_memory */
};

void verifier_init(Verifier *verifier, Resolver *resolver, bool makes_maps);

/* Gives back its memory. It can still be used. */
void verifier_free(Verifier *verifier);

/* The method has code. False sets `failure`, or abandons the linker at a limit or without memory. */
bool verify_method(Verifier *verifier, const Class *class, const Member *method);

/* Is told of each method that passes, while the verifier still holds its steps. */
typedef struct MethodListener {
    void (*on_pass)(void *context, const Verifier *verifier);
    void *context;
} MethodListener;

/*
 * After verify_method, once its results have been read: counts its work, and lets other threads have memory
 * for huge methods.
 */
void verifier_rest(Verifier *verifier);

/* When all verifiers of a file are at rest: as linker_check, and false too if they did more work than it may
 * take. */
bool verify_check_outcome(const Linker *linker, Error *error);

/* Adds to `maps` the block of a class that passes. `maps` and `listener` may be NULL. */
bool verify_class(Verifier *verifier, const Class *class, Buffer *maps, const MethodListener *listener);

/* The block of a class that counts as verified without a look at its code. */
void append_empty_maps(const Class *class, Buffer *maps);

/*
 * For an observer, at any instruction: ART's rule that a register has the tested class on the branch where
 * instance-of held. Does nothing unless the profile has that rule.
 */
Visit narrow_after_instance_of(Verifier *verifier, const Insn *insn);
