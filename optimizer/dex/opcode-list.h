/*
 * Every opcode, once. Columns: code, name, mnemonic, format, what its index refers to, control flow,
 * verifier rule, and what each register operand holds (see Operand in opcode.h).
 */
#pragma once

/* clang-format off */

/* The instructions of the DEX format. */
#define DEX_OPCODES(X) \
    X(0x00, NOP,                    "nop",                    F10X, NONE,   NEXT,      NOP,              _, _, _) \
    X(0x01, MOVE,                   "move",                   F12X, NONE,   NEXT,      MOVE,             N, N, _) \
    X(0x02, MOVE_FROM16,            "move/from16",            F22X, NONE,   NEXT,      MOVE,             N, N, _) \
    X(0x03, MOVE_16,                "move/16",                F32X, NONE,   NEXT,      MOVE,             N, N, _) \
    X(0x04, MOVE_WIDE,              "move-wide",              F12X, NONE,   NEXT,      MOVE,             W, W, _) \
    X(0x05, MOVE_WIDE_FROM16,       "move-wide/from16",       F22X, NONE,   NEXT,      MOVE,             W, W, _) \
    X(0x06, MOVE_WIDE_16,           "move-wide/16",           F32X, NONE,   NEXT,      MOVE,             W, W, _) \
    X(0x07, MOVE_OBJECT,            "move-object",            F12X, NONE,   NEXT,      MOVE,             L, L, _) \
    X(0x08, MOVE_OBJECT_FROM16,     "move-object/from16",     F22X, NONE,   NEXT,      MOVE,             L, L, _) \
    X(0x09, MOVE_OBJECT_16,         "move-object/16",         F32X, NONE,   NEXT,      MOVE,             L, L, _) \
    X(0x0a, MOVE_RESULT,            "move-result",            F11X, NONE,   NEXT,      MOVE_RESULT,      N, _, _) \
    X(0x0b, MOVE_RESULT_WIDE,       "move-result-wide",       F11X, NONE,   NEXT,      MOVE_RESULT,      W, _, _) \
    X(0x0c, MOVE_RESULT_OBJECT,     "move-result-object",     F11X, NONE,   NEXT,      MOVE_RESULT,      L, _, _) \
    X(0x0d, MOVE_EXCEPTION,         "move-exception",         F11X, NONE,   NEXT,      MOVE_EXCEPTION,   L, _, _) \
    X(0x0e, RETURN_VOID,            "return-void",            F10X, NONE,   RETURNS,   RETURN,           _, _, _) \
    X(0x0f, RETURN,                 "return",                 F11X, NONE,   RETURNS,   RETURN,           N, _, _) \
    X(0x10, RETURN_WIDE,            "return-wide",            F11X, NONE,   RETURNS,   RETURN,           W, _, _) \
    X(0x11, RETURN_OBJECT,          "return-object",          F11X, NONE,   RETURNS,   RETURN,           L, _, _) \
    X(0x12, CONST_4,                "const/4",                F11N, NONE,   NEXT,      CONST,            N, _, _) \
    X(0x13, CONST_16,               "const/16",               F21S, NONE,   NEXT,      CONST,            N, _, _) \
    X(0x14, CONST,                  "const",                  F31I, NONE,   NEXT,      CONST,            N, _, _) \
    X(0x15, CONST_HIGH16,           "const/high16",           F21H, NONE,   NEXT,      CONST,            N, _, _) \
    X(0x16, CONST_WIDE_16,          "const-wide/16",          F21S, NONE,   NEXT,      CONST_WIDE,       W, _, _) \
    X(0x17, CONST_WIDE_32,          "const-wide/32",          F31I, NONE,   NEXT,      CONST_WIDE,       W, _, _) \
    X(0x18, CONST_WIDE,             "const-wide",             F51L, NONE,   NEXT,      CONST_WIDE,       W, _, _) \
    X(0x19, CONST_WIDE_HIGH16,      "const-wide/high16",      F21H, NONE,   NEXT,      CONST_WIDE,       W, _, _) \
    X(0x1a, CONST_STRING,           "const-string",           F21C, STRING, MAY_THROW, CONST_STRING,     L, _, _) \
    X(0x1b, CONST_STRING_JUMBO,     "const-string/jumbo",     F31C, STRING, MAY_THROW, CONST_STRING,     L, _, _) \
    X(0x1c, CONST_CLASS,            "const-class",            F21C, TYPE,   MAY_THROW, CONST_CLASS,      L, _, _) \
    X(0x1d, MONITOR_ENTER,          "monitor-enter",          F11X, NONE,   MAY_THROW, MONITOR,          L, _, _) \
    X(0x1e, MONITOR_EXIT,           "monitor-exit",           F11X, NONE,   MAY_THROW, MONITOR,          L, _, _) \
    X(0x1f, CHECK_CAST,             "check-cast",             F21C, TYPE,   MAY_THROW, CHECK_CAST,       L, _, _) \
    X(0x20, INSTANCE_OF,            "instance-of",            F22C, TYPE,   MAY_THROW, INSTANCE_OF,      Z, L, _) \
    X(0x21, ARRAY_LENGTH,           "array-length",           F12X, NONE,   MAY_THROW, ARRAY_LENGTH,     I, L, _) \
    X(0x22, NEW_INSTANCE,           "new-instance",           F21C, TYPE,   MAY_THROW, NEW_INSTANCE,     L, _, _) \
    X(0x23, NEW_ARRAY,              "new-array",              F22C, TYPE,   MAY_THROW, NEW_ARRAY,        L, I, _) \
    X(0x24, FILLED_NEW_ARRAY,       "filled-new-array",       F35C, TYPE,   CALLS,     FILLED_ARRAY,     _, _, _) \
    X(0x25, FILLED_NEW_ARRAY_RANGE, "filled-new-array/range", F3RC, TYPE,   CALLS,     FILLED_ARRAY,     _, _, _) \
    X(0x26, FILL_ARRAY_DATA,        "fill-array-data",        F31T, NONE,   NEXT,      FILL_ARRAY,       L, _, _) \
    X(0x27, THROW,                  "throw",                  F11X, NONE,   THROWS,    THROW,            L, _, _) \
    X(0x28, GOTO,                   "goto",                   F10T, NONE,   JUMPS,     GOTO,             _, _, _) \
    X(0x29, GOTO_16,                "goto/16",                F20T, NONE,   JUMPS,     GOTO,             _, _, _) \
    X(0x2a, GOTO_32,                "goto/32",                F30T, NONE,   JUMPS,     GOTO,             _, _, _) \
    X(0x2b, PACKED_SWITCH,          "packed-switch",          F31T, NONE,   SWITCHES,  SWITCH,           I, _, _) \
    X(0x2c, SPARSE_SWITCH,          "sparse-switch",          F31T, NONE,   SWITCHES,  SWITCH,           I, _, _) \
    X(0x2d, CMPL_FLOAT,             "cmpl-float",             F23X, NONE,   NEXT,      BINARY,           Z, F, F) \
    X(0x2e, CMPG_FLOAT,             "cmpg-float",             F23X, NONE,   NEXT,      BINARY,           Z, F, F) \
    X(0x2f, CMPL_DOUBLE,            "cmpl-double",            F23X, NONE,   NEXT,      BINARY,           Z, D, D) \
    X(0x30, CMPG_DOUBLE,            "cmpg-double",            F23X, NONE,   NEXT,      BINARY,           Z, D, D) \
    X(0x31, CMP_LONG,               "cmp-long",               F23X, NONE,   NEXT,      BINARY,           Z, J, J) \
    X(0x32, IF_EQ,                  "if-eq",                  F22T, NONE,   BRANCHES,  IF_EQUAL,         N, N, _) \
    X(0x33, IF_NE,                  "if-ne",                  F22T, NONE,   BRANCHES,  IF_EQUAL,         N, N, _) \
    X(0x34, IF_LT,                  "if-lt",                  F22T, NONE,   BRANCHES,  IF_ORDER,         N, N, _) \
    X(0x35, IF_GE,                  "if-ge",                  F22T, NONE,   BRANCHES,  IF_ORDER,         N, N, _) \
    X(0x36, IF_GT,                  "if-gt",                  F22T, NONE,   BRANCHES,  IF_ORDER,         N, N, _) \
    X(0x37, IF_LE,                  "if-le",                  F22T, NONE,   BRANCHES,  IF_ORDER,         N, N, _) \
    X(0x38, IF_EQZ,                 "if-eqz",                 F21T, NONE,   BRANCHES,  IF_EQUAL,         N, _, _) \
    X(0x39, IF_NEZ,                 "if-nez",                 F21T, NONE,   BRANCHES,  IF_EQUAL,         N, _, _) \
    X(0x3a, IF_LTZ,                 "if-ltz",                 F21T, NONE,   BRANCHES,  IF_ORDER,         N, _, _) \
    X(0x3b, IF_GEZ,                 "if-gez",                 F21T, NONE,   BRANCHES,  IF_ORDER,         N, _, _) \
    X(0x3c, IF_GTZ,                 "if-gtz",                 F21T, NONE,   BRANCHES,  IF_ORDER,         N, _, _) \
    X(0x3d, IF_LEZ,                 "if-lez",                 F21T, NONE,   BRANCHES,  IF_ORDER,         N, _, _) \
    X(0x44, AGET,                   "aget",                   F23X, NONE,   MAY_THROW, AGET,             N, L, I) \
    X(0x45, AGET_WIDE,              "aget-wide",              F23X, NONE,   MAY_THROW, AGET,             W, L, I) \
    X(0x46, AGET_OBJECT,            "aget-object",            F23X, NONE,   MAY_THROW, AGET,             L, L, I) \
    X(0x47, AGET_BOOLEAN,           "aget-boolean",           F23X, NONE,   MAY_THROW, AGET,             Z, L, I) \
    X(0x48, AGET_BYTE,              "aget-byte",              F23X, NONE,   MAY_THROW, AGET,             B, L, I) \
    X(0x49, AGET_CHAR,              "aget-char",              F23X, NONE,   MAY_THROW, AGET,             C, L, I) \
    X(0x4a, AGET_SHORT,             "aget-short",             F23X, NONE,   MAY_THROW, AGET,             S, L, I) \
    X(0x4b, APUT,                   "aput",                   F23X, NONE,   MAY_THROW, APUT,             N, L, I) \
    X(0x4c, APUT_WIDE,              "aput-wide",              F23X, NONE,   MAY_THROW, APUT,             W, L, I) \
    X(0x4d, APUT_OBJECT,            "aput-object",            F23X, NONE,   MAY_THROW, APUT,             L, L, I) \
    X(0x4e, APUT_BOOLEAN,           "aput-boolean",           F23X, NONE,   MAY_THROW, APUT,             Z, L, I) \
    X(0x4f, APUT_BYTE,              "aput-byte",              F23X, NONE,   MAY_THROW, APUT,             B, L, I) \
    X(0x50, APUT_CHAR,              "aput-char",              F23X, NONE,   MAY_THROW, APUT,             C, L, I) \
    X(0x51, APUT_SHORT,             "aput-short",             F23X, NONE,   MAY_THROW, APUT,             S, L, I) \
    X(0x52, IGET,                   "iget",                   F22C, FIELD,  MAY_THROW, IGET,             N, L, _) \
    X(0x53, IGET_WIDE,              "iget-wide",              F22C, FIELD,  MAY_THROW, IGET,             W, L, _) \
    X(0x54, IGET_OBJECT,            "iget-object",            F22C, FIELD,  MAY_THROW, IGET,             L, L, _) \
    X(0x55, IGET_BOOLEAN,           "iget-boolean",           F22C, FIELD,  MAY_THROW, IGET,             Z, L, _) \
    X(0x56, IGET_BYTE,              "iget-byte",              F22C, FIELD,  MAY_THROW, IGET,             B, L, _) \
    X(0x57, IGET_CHAR,              "iget-char",              F22C, FIELD,  MAY_THROW, IGET,             C, L, _) \
    X(0x58, IGET_SHORT,             "iget-short",             F22C, FIELD,  MAY_THROW, IGET,             S, L, _) \
    X(0x59, IPUT,                   "iput",                   F22C, FIELD,  MAY_THROW, IPUT,             N, L, _) \
    X(0x5a, IPUT_WIDE,              "iput-wide",              F22C, FIELD,  MAY_THROW, IPUT,             W, L, _) \
    X(0x5b, IPUT_OBJECT,            "iput-object",            F22C, FIELD,  MAY_THROW, IPUT,             L, L, _) \
    X(0x5c, IPUT_BOOLEAN,           "iput-boolean",           F22C, FIELD,  MAY_THROW, IPUT,             Z, L, _) \
    X(0x5d, IPUT_BYTE,              "iput-byte",              F22C, FIELD,  MAY_THROW, IPUT,             B, L, _) \
    X(0x5e, IPUT_CHAR,              "iput-char",              F22C, FIELD,  MAY_THROW, IPUT,             C, L, _) \
    X(0x5f, IPUT_SHORT,             "iput-short",             F22C, FIELD,  MAY_THROW, IPUT,             S, L, _) \
    X(0x60, SGET,                   "sget",                   F21C, FIELD,  MAY_THROW, SGET,             N, _, _) \
    X(0x61, SGET_WIDE,              "sget-wide",              F21C, FIELD,  MAY_THROW, SGET,             W, _, _) \
    X(0x62, SGET_OBJECT,            "sget-object",            F21C, FIELD,  MAY_THROW, SGET,             L, _, _) \
    X(0x63, SGET_BOOLEAN,           "sget-boolean",           F21C, FIELD,  MAY_THROW, SGET,             Z, _, _) \
    X(0x64, SGET_BYTE,              "sget-byte",              F21C, FIELD,  MAY_THROW, SGET,             B, _, _) \
    X(0x65, SGET_CHAR,              "sget-char",              F21C, FIELD,  MAY_THROW, SGET,             C, _, _) \
    X(0x66, SGET_SHORT,             "sget-short",             F21C, FIELD,  MAY_THROW, SGET,             S, _, _) \
    X(0x67, SPUT,                   "sput",                   F21C, FIELD,  MAY_THROW, SPUT,             N, _, _) \
    X(0x68, SPUT_WIDE,              "sput-wide",              F21C, FIELD,  MAY_THROW, SPUT,             W, _, _) \
    X(0x69, SPUT_OBJECT,            "sput-object",            F21C, FIELD,  MAY_THROW, SPUT,             L, _, _) \
    X(0x6a, SPUT_BOOLEAN,           "sput-boolean",           F21C, FIELD,  MAY_THROW, SPUT,             Z, _, _) \
    X(0x6b, SPUT_BYTE,              "sput-byte",              F21C, FIELD,  MAY_THROW, SPUT,             B, _, _) \
    X(0x6c, SPUT_CHAR,              "sput-char",              F21C, FIELD,  MAY_THROW, SPUT,             C, _, _) \
    X(0x6d, SPUT_SHORT,             "sput-short",             F21C, FIELD,  MAY_THROW, SPUT,             S, _, _) \
    X(0x6e, INVOKE_VIRTUAL,         "invoke-virtual",         F35C, METHOD, CALLS,     INVOKE_VIRTUAL,   _, _, _) \
    X(0x6f, INVOKE_SUPER,           "invoke-super",           F35C, METHOD, CALLS,     INVOKE_SUPER,     _, _, _) \
    X(0x70, INVOKE_DIRECT,          "invoke-direct",          F35C, METHOD, CALLS,     INVOKE_DIRECT,    _, _, _) \
    X(0x71, INVOKE_STATIC,          "invoke-static",          F35C, METHOD, CALLS,     INVOKE_STATIC,    _, _, _) \
    X(0x72, INVOKE_INTERFACE,       "invoke-interface",       F35C, METHOD, CALLS,     INVOKE_INTERFACE, _, _, _) \
    X(0x74, INVOKE_VIRTUAL_RANGE,   "invoke-virtual/range",   F3RC, METHOD, CALLS,     INVOKE_VIRTUAL,   _, _, _) \
    X(0x75, INVOKE_SUPER_RANGE,     "invoke-super/range",     F3RC, METHOD, CALLS,     INVOKE_SUPER,     _, _, _) \
    X(0x76, INVOKE_DIRECT_RANGE,    "invoke-direct/range",    F3RC, METHOD, CALLS,     INVOKE_DIRECT,    _, _, _) \
    X(0x77, INVOKE_STATIC_RANGE,    "invoke-static/range",    F3RC, METHOD, CALLS,     INVOKE_STATIC,    _, _, _) \
    X(0x78, INVOKE_INTERFACE_RANGE, "invoke-interface/range", F3RC, METHOD, CALLS,     INVOKE_INTERFACE, _, _, _) \
    X(0x7b, NEG_INT,                "neg-int",                F12X, NONE,   NEXT,      UNARY,            I, I, _) \
    X(0x7c, NOT_INT,                "not-int",                F12X, NONE,   NEXT,      UNARY,            I, I, _) \
    X(0x7d, NEG_LONG,               "neg-long",               F12X, NONE,   NEXT,      UNARY,            J, J, _) \
    X(0x7e, NOT_LONG,               "not-long",               F12X, NONE,   NEXT,      UNARY,            J, J, _) \
    X(0x7f, NEG_FLOAT,              "neg-float",              F12X, NONE,   NEXT,      UNARY,            F, F, _) \
    X(0x80, NEG_DOUBLE,             "neg-double",             F12X, NONE,   NEXT,      UNARY,            D, D, _) \
    X(0x81, INT_TO_LONG,            "int-to-long",            F12X, NONE,   NEXT,      UNARY,            J, I, _) \
    X(0x82, INT_TO_FLOAT,           "int-to-float",           F12X, NONE,   NEXT,      UNARY,            F, I, _) \
    X(0x83, INT_TO_DOUBLE,          "int-to-double",          F12X, NONE,   NEXT,      UNARY,            D, I, _) \
    X(0x84, LONG_TO_INT,            "long-to-int",            F12X, NONE,   NEXT,      UNARY,            I, J, _) \
    X(0x85, LONG_TO_FLOAT,          "long-to-float",          F12X, NONE,   NEXT,      UNARY,            F, J, _) \
    X(0x86, LONG_TO_DOUBLE,         "long-to-double",         F12X, NONE,   NEXT,      UNARY,            D, J, _) \
    X(0x87, FLOAT_TO_INT,           "float-to-int",           F12X, NONE,   NEXT,      UNARY,            I, F, _) \
    X(0x88, FLOAT_TO_LONG,          "float-to-long",          F12X, NONE,   NEXT,      UNARY,            J, F, _) \
    X(0x89, FLOAT_TO_DOUBLE,        "float-to-double",        F12X, NONE,   NEXT,      UNARY,            D, F, _) \
    X(0x8a, DOUBLE_TO_INT,          "double-to-int",          F12X, NONE,   NEXT,      UNARY,            I, D, _) \
    X(0x8b, DOUBLE_TO_LONG,         "double-to-long",         F12X, NONE,   NEXT,      UNARY,            J, D, _) \
    X(0x8c, DOUBLE_TO_FLOAT,        "double-to-float",        F12X, NONE,   NEXT,      UNARY,            F, D, _) \
    X(0x8d, INT_TO_BYTE,            "int-to-byte",            F12X, NONE,   NEXT,      UNARY,            B, I, _) \
    X(0x8e, INT_TO_CHAR,            "int-to-char",            F12X, NONE,   NEXT,      UNARY,            C, I, _) \
    X(0x8f, INT_TO_SHORT,           "int-to-short",           F12X, NONE,   NEXT,      UNARY,            S, I, _) \
    X(0x90, ADD_INT,                "add-int",                F23X, NONE,   NEXT,      BINARY,           I, I, I) \
    X(0x91, SUB_INT,                "sub-int",                F23X, NONE,   NEXT,      BINARY,           I, I, I) \
    X(0x92, MUL_INT,                "mul-int",                F23X, NONE,   NEXT,      BINARY,           I, I, I) \
    X(0x93, DIV_INT,                "div-int",                F23X, NONE,   MAY_THROW, BINARY,           I, I, I) \
    X(0x94, REM_INT,                "rem-int",                F23X, NONE,   MAY_THROW, BINARY,           I, I, I) \
    X(0x95, AND_INT,                "and-int",                F23X, NONE,   NEXT,      BITWISE,          I, I, I) \
    X(0x96, OR_INT,                 "or-int",                 F23X, NONE,   NEXT,      BITWISE,          I, I, I) \
    X(0x97, XOR_INT,                "xor-int",                F23X, NONE,   NEXT,      BITWISE,          I, I, I) \
    X(0x98, SHL_INT,                "shl-int",                F23X, NONE,   NEXT,      BINARY,           I, I, I) \
    X(0x99, SHR_INT,                "shr-int",                F23X, NONE,   NEXT,      BINARY,           I, I, I) \
    X(0x9a, USHR_INT,               "ushr-int",               F23X, NONE,   NEXT,      BINARY,           I, I, I) \
    X(0x9b, ADD_LONG,               "add-long",               F23X, NONE,   NEXT,      BINARY,           J, J, J) \
    X(0x9c, SUB_LONG,               "sub-long",               F23X, NONE,   NEXT,      BINARY,           J, J, J) \
    X(0x9d, MUL_LONG,               "mul-long",               F23X, NONE,   NEXT,      BINARY,           J, J, J) \
    X(0x9e, DIV_LONG,               "div-long",               F23X, NONE,   MAY_THROW, BINARY,           J, J, J) \
    X(0x9f, REM_LONG,               "rem-long",               F23X, NONE,   MAY_THROW, BINARY,           J, J, J) \
    X(0xa0, AND_LONG,               "and-long",               F23X, NONE,   NEXT,      BINARY,           J, J, J) \
    X(0xa1, OR_LONG,                "or-long",                F23X, NONE,   NEXT,      BINARY,           J, J, J) \
    X(0xa2, XOR_LONG,               "xor-long",               F23X, NONE,   NEXT,      BINARY,           J, J, J) \
    X(0xa3, SHL_LONG,               "shl-long",               F23X, NONE,   NEXT,      BINARY,           J, J, I) \
    X(0xa4, SHR_LONG,               "shr-long",               F23X, NONE,   NEXT,      BINARY,           J, J, I) \
    X(0xa5, USHR_LONG,              "ushr-long",              F23X, NONE,   NEXT,      BINARY,           J, J, I) \
    X(0xa6, ADD_FLOAT,              "add-float",              F23X, NONE,   NEXT,      BINARY,           F, F, F) \
    X(0xa7, SUB_FLOAT,              "sub-float",              F23X, NONE,   NEXT,      BINARY,           F, F, F) \
    X(0xa8, MUL_FLOAT,              "mul-float",              F23X, NONE,   NEXT,      BINARY,           F, F, F) \
    X(0xa9, DIV_FLOAT,              "div-float",              F23X, NONE,   NEXT,      BINARY,           F, F, F) \
    X(0xaa, REM_FLOAT,              "rem-float",              F23X, NONE,   NEXT,      BINARY,           F, F, F) \
    X(0xab, ADD_DOUBLE,             "add-double",             F23X, NONE,   NEXT,      BINARY,           D, D, D) \
    X(0xac, SUB_DOUBLE,             "sub-double",             F23X, NONE,   NEXT,      BINARY,           D, D, D) \
    X(0xad, MUL_DOUBLE,             "mul-double",             F23X, NONE,   NEXT,      BINARY,           D, D, D) \
    X(0xae, DIV_DOUBLE,             "div-double",             F23X, NONE,   NEXT,      BINARY,           D, D, D) \
    X(0xaf, REM_DOUBLE,             "rem-double",             F23X, NONE,   NEXT,      BINARY,           D, D, D) \
    X(0xb0, ADD_INT_2ADDR,          "add-int/2addr",          F12X, NONE,   NEXT,      BINARY_2ADDR,     I, I, _) \
    X(0xb1, SUB_INT_2ADDR,          "sub-int/2addr",          F12X, NONE,   NEXT,      BINARY_2ADDR,     I, I, _) \
    X(0xb2, MUL_INT_2ADDR,          "mul-int/2addr",          F12X, NONE,   NEXT,      BINARY_2ADDR,     I, I, _) \
    X(0xb3, DIV_INT_2ADDR,          "div-int/2addr",          F12X, NONE,   MAY_THROW, BINARY_2ADDR,     I, I, _) \
    X(0xb4, REM_INT_2ADDR,          "rem-int/2addr",          F12X, NONE,   MAY_THROW, BINARY_2ADDR,     I, I, _) \
    X(0xb5, AND_INT_2ADDR,          "and-int/2addr",          F12X, NONE,   NEXT,      BITWISE_2ADDR,    I, I, _) \
    X(0xb6, OR_INT_2ADDR,           "or-int/2addr",           F12X, NONE,   NEXT,      BITWISE_2ADDR,    I, I, _) \
    X(0xb7, XOR_INT_2ADDR,          "xor-int/2addr",          F12X, NONE,   NEXT,      BITWISE_2ADDR,    I, I, _) \
    X(0xb8, SHL_INT_2ADDR,          "shl-int/2addr",          F12X, NONE,   NEXT,      BINARY_2ADDR,     I, I, _) \
    X(0xb9, SHR_INT_2ADDR,          "shr-int/2addr",          F12X, NONE,   NEXT,      BINARY_2ADDR,     I, I, _) \
    X(0xba, USHR_INT_2ADDR,         "ushr-int/2addr",         F12X, NONE,   NEXT,      BINARY_2ADDR,     I, I, _) \
    X(0xbb, ADD_LONG_2ADDR,         "add-long/2addr",         F12X, NONE,   NEXT,      BINARY_2ADDR,     J, J, _) \
    X(0xbc, SUB_LONG_2ADDR,         "sub-long/2addr",         F12X, NONE,   NEXT,      BINARY_2ADDR,     J, J, _) \
    X(0xbd, MUL_LONG_2ADDR,         "mul-long/2addr",         F12X, NONE,   NEXT,      BINARY_2ADDR,     J, J, _) \
    X(0xbe, DIV_LONG_2ADDR,         "div-long/2addr",         F12X, NONE,   MAY_THROW, BINARY_2ADDR,     J, J, _) \
    X(0xbf, REM_LONG_2ADDR,         "rem-long/2addr",         F12X, NONE,   MAY_THROW, BINARY_2ADDR,     J, J, _) \
    X(0xc0, AND_LONG_2ADDR,         "and-long/2addr",         F12X, NONE,   NEXT,      BINARY_2ADDR,     J, J, _) \
    X(0xc1, OR_LONG_2ADDR,          "or-long/2addr",          F12X, NONE,   NEXT,      BINARY_2ADDR,     J, J, _) \
    X(0xc2, XOR_LONG_2ADDR,         "xor-long/2addr",         F12X, NONE,   NEXT,      BINARY_2ADDR,     J, J, _) \
    X(0xc3, SHL_LONG_2ADDR,         "shl-long/2addr",         F12X, NONE,   NEXT,      BINARY_2ADDR,     J, I, _) \
    X(0xc4, SHR_LONG_2ADDR,         "shr-long/2addr",         F12X, NONE,   NEXT,      BINARY_2ADDR,     J, I, _) \
    X(0xc5, USHR_LONG_2ADDR,        "ushr-long/2addr",        F12X, NONE,   NEXT,      BINARY_2ADDR,     J, I, _) \
    X(0xc6, ADD_FLOAT_2ADDR,        "add-float/2addr",        F12X, NONE,   NEXT,      BINARY_2ADDR,     F, F, _) \
    X(0xc7, SUB_FLOAT_2ADDR,        "sub-float/2addr",        F12X, NONE,   NEXT,      BINARY_2ADDR,     F, F, _) \
    X(0xc8, MUL_FLOAT_2ADDR,        "mul-float/2addr",        F12X, NONE,   NEXT,      BINARY_2ADDR,     F, F, _) \
    X(0xc9, DIV_FLOAT_2ADDR,        "div-float/2addr",        F12X, NONE,   NEXT,      BINARY_2ADDR,     F, F, _) \
    X(0xca, REM_FLOAT_2ADDR,        "rem-float/2addr",        F12X, NONE,   NEXT,      BINARY_2ADDR,     F, F, _) \
    X(0xcb, ADD_DOUBLE_2ADDR,       "add-double/2addr",       F12X, NONE,   NEXT,      BINARY_2ADDR,     D, D, _) \
    X(0xcc, SUB_DOUBLE_2ADDR,       "sub-double/2addr",       F12X, NONE,   NEXT,      BINARY_2ADDR,     D, D, _) \
    X(0xcd, MUL_DOUBLE_2ADDR,       "mul-double/2addr",       F12X, NONE,   NEXT,      BINARY_2ADDR,     D, D, _) \
    X(0xce, DIV_DOUBLE_2ADDR,       "div-double/2addr",       F12X, NONE,   NEXT,      BINARY_2ADDR,     D, D, _) \
    X(0xcf, REM_DOUBLE_2ADDR,       "rem-double/2addr",       F12X, NONE,   NEXT,      BINARY_2ADDR,     D, D, _) \
    X(0xd0, ADD_INT_LIT16,          "add-int/lit16",          F22S, NONE,   NEXT,      UNARY,            I, I, _) \
    X(0xd1, RSUB_INT,               "rsub-int",               F22S, NONE,   NEXT,      UNARY,            I, I, _) \
    X(0xd2, MUL_INT_LIT16,          "mul-int/lit16",          F22S, NONE,   NEXT,      UNARY,            I, I, _) \
    X(0xd3, DIV_INT_LIT16,          "div-int/lit16",          F22S, NONE,   MAY_THROW, UNARY,            I, I, _) \
    X(0xd4, REM_INT_LIT16,          "rem-int/lit16",          F22S, NONE,   MAY_THROW, UNARY,            I, I, _) \
    X(0xd5, AND_INT_LIT16,          "and-int/lit16",          F22S, NONE,   NEXT,      BITWISE_LITERAL,  I, I, _) \
    X(0xd6, OR_INT_LIT16,           "or-int/lit16",           F22S, NONE,   NEXT,      BITWISE_LITERAL,  I, I, _) \
    X(0xd7, XOR_INT_LIT16,          "xor-int/lit16",          F22S, NONE,   NEXT,      BITWISE_LITERAL,  I, I, _) \
    X(0xd8, ADD_INT_LIT8,           "add-int/lit8",           F22B, NONE,   NEXT,      UNARY,            I, I, _) \
    X(0xd9, RSUB_INT_LIT8,          "rsub-int/lit8",          F22B, NONE,   NEXT,      UNARY,            I, I, _) \
    X(0xda, MUL_INT_LIT8,           "mul-int/lit8",           F22B, NONE,   NEXT,      UNARY,            I, I, _) \
    X(0xdb, DIV_INT_LIT8,           "div-int/lit8",           F22B, NONE,   MAY_THROW, UNARY,            I, I, _) \
    X(0xdc, REM_INT_LIT8,           "rem-int/lit8",           F22B, NONE,   MAY_THROW, UNARY,            I, I, _) \
    X(0xdd, AND_INT_LIT8,           "and-int/lit8",           F22B, NONE,   NEXT,      BITWISE_LITERAL,  I, I, _) \
    X(0xde, OR_INT_LIT8,            "or-int/lit8",            F22B, NONE,   NEXT,      BITWISE_LITERAL,  I, I, _) \
    X(0xdf, XOR_INT_LIT8,           "xor-int/lit8",           F22B, NONE,   NEXT,      BITWISE_LITERAL,  I, I, _) \
    X(0xe0, SHL_INT_LIT8,           "shl-int/lit8",           F22B, NONE,   NEXT,      UNARY,            I, I, _) \
    X(0xe1, SHR_INT_LIT8,           "shr-int/lit8",           F22B, NONE,   NEXT,      SHIFT_RIGHT,      I, I, _) \
    X(0xe2, USHR_INT_LIT8,          "ushr-int/lit8",          F22B, NONE,   NEXT,      SHIFT_RIGHT,      I, I, _)

/* What Dalvik writes. Before Android 4.0, 0xf0 keeps the operands of the invoke-direct it replaces. */
#define DALVIK_OPCODES(X) \
    X(0xe3, IGET_VOLATILE,              "iget-volatile",              F22C,  FIELD,  MAY_THROW, IGET,          N, L, _) \
    X(0xe4, IPUT_VOLATILE,              "iput-volatile",              F22C,  FIELD,  MAY_THROW, IPUT,          N, L, _) \
    X(0xe5, SGET_VOLATILE,              "sget-volatile",              F21C,  FIELD,  MAY_THROW, SGET,          N, _, _) \
    X(0xe6, SPUT_VOLATILE,              "sput-volatile",              F21C,  FIELD,  MAY_THROW, SPUT,          N, _, _) \
    X(0xe7, IGET_OBJECT_VOLATILE,       "iget-object-volatile",       F22C,  FIELD,  MAY_THROW, IGET,          L, L, _) \
    X(0xe8, IGET_WIDE_VOLATILE,         "iget-wide-volatile",         F22C,  FIELD,  MAY_THROW, IGET,          W, L, _) \
    X(0xe9, IPUT_WIDE_VOLATILE,         "iput-wide-volatile",         F22C,  FIELD,  MAY_THROW, IPUT,          W, L, _) \
    X(0xea, SGET_WIDE_VOLATILE,         "sget-wide-volatile",         F21C,  FIELD,  MAY_THROW, SGET,          W, _, _) \
    X(0xeb, SPUT_WIDE_VOLATILE,         "sput-wide-volatile",         F21C,  FIELD,  MAY_THROW, SPUT,          W, _, _) \
    X(0xed, THROW_VERIFICATION_ERROR,   "throw-verification-error",   F20BC, VARIES, THROWS,    THROW_ERROR,   _, _, _) \
    X(0xee, EXECUTE_INLINE,             "execute-inline",             F35C,  INLINE, CALLS,     INVOKE_INLINE, _, _, _) \
    X(0xef, EXECUTE_INLINE_RANGE,       "execute-inline/range",       F3RC,  INLINE, CALLS,     INVOKE_INLINE, _, _, _) \
    X(0xf0, INVOKE_OBJECT_INIT_RANGE,   "invoke-object-init/range",   F3RC,  METHOD, CALLS,     OBJECT_INIT,   _, _, _) \
    X(0xf1, RETURN_VOID_BARRIER,        "return-void-barrier",        F10X,  NONE,   RETURNS,   RETURN,        _, _, _) \
    X(0xf2, IGET_QUICK,                 "iget-quick",                 F22C,  OFFSET, MAY_THROW, IGET_QUICK,    N, L, _) \
    X(0xf3, IGET_WIDE_QUICK,            "iget-wide-quick",            F22C,  OFFSET, MAY_THROW, IGET_QUICK,    W, L, _) \
    X(0xf4, IGET_OBJECT_QUICK,          "iget-object-quick",          F22C,  OFFSET, MAY_THROW, IGET_QUICK,    L, L, _) \
    X(0xf5, IPUT_QUICK,                 "iput-quick",                 F22C,  OFFSET, MAY_THROW, IPUT_QUICK,    N, L, _) \
    X(0xf6, IPUT_WIDE_QUICK,            "iput-wide-quick",            F22C,  OFFSET, MAY_THROW, IPUT_QUICK,    W, L, _) \
    X(0xf7, IPUT_OBJECT_QUICK,          "iput-object-quick",          F22C,  OFFSET, MAY_THROW, IPUT_QUICK,    L, L, _) \
    X(0xf8, INVOKE_VIRTUAL_QUICK,       "invoke-virtual-quick",       F35C,  SLOT,   CALLS,     VIRTUAL_QUICK, _, _, _) \
    X(0xf9, INVOKE_VIRTUAL_QUICK_RANGE, "invoke-virtual-quick/range", F3RC,  SLOT,   CALLS,     VIRTUAL_QUICK, _, _, _) \
    X(0xfa, INVOKE_SUPER_QUICK,         "invoke-super-quick",         F35C,  SLOT,   CALLS,     SUPER_QUICK,   _, _, _) \
    X(0xfb, INVOKE_SUPER_QUICK_RANGE,   "invoke-super-quick/range",   F3RC,  SLOT,   CALLS,     SUPER_QUICK,   _, _, _) \
    X(0xfc, IPUT_OBJECT_VOLATILE,       "iput-object-volatile",       F22C,  FIELD,  MAY_THROW, IPUT,          L, L, _) \
    X(0xfd, SGET_OBJECT_VOLATILE,       "sget-object-volatile",       F21C,  FIELD,  MAY_THROW, SGET,          L, _, _) \
    X(0xfe, SPUT_OBJECT_VOLATILE,       "sput-object-volatile",       F21C,  FIELD,  MAY_THROW, SPUT,          L, _, _)

/* What every ART writes. */
#define ART_OPCODES(X) \
    X(0xe3, ART_IGET_QUICK,                 "iget-quick",                 F22C, OFFSET, MAY_THROW, IGET_QUICK,    N, L, _) \
    X(0xe4, ART_IGET_WIDE_QUICK,            "iget-wide-quick",            F22C, OFFSET, MAY_THROW, IGET_QUICK,    W, L, _) \
    X(0xe5, ART_IGET_OBJECT_QUICK,          "iget-object-quick",          F22C, OFFSET, MAY_THROW, IGET_QUICK,    L, L, _) \
    X(0xe6, ART_IPUT_QUICK,                 "iput-quick",                 F22C, OFFSET, MAY_THROW, IPUT_QUICK,    N, L, _) \
    X(0xe7, ART_IPUT_WIDE_QUICK,            "iput-wide-quick",            F22C, OFFSET, MAY_THROW, IPUT_QUICK,    W, L, _) \
    X(0xe8, ART_IPUT_OBJECT_QUICK,          "iput-object-quick",          F22C, OFFSET, MAY_THROW, IPUT_QUICK,    L, L, _) \
    X(0xe9, ART_INVOKE_VIRTUAL_QUICK,       "invoke-virtual-quick",       F35C, SLOT,   CALLS,     VIRTUAL_QUICK, _, _, _) \
    X(0xea, ART_INVOKE_VIRTUAL_QUICK_RANGE, "invoke-virtual/range-quick", F3RC, SLOT,   CALLS,     VIRTUAL_QUICK, _, _, _)

/* Android 5 only. */
#define ART_5_OPCODES(X) \
    X(0x73, ART_RETURN_VOID_BARRIER, "return-void-barrier", F10X, NONE, RETURNS, RETURN, _, _, _)

/* Android 6 and 7. */
#define ART_6_OPCODES(X) \
    X(0x73, ART_RETURN_VOID_NO_BARRIER, "return-void-no-barrier", F10X, NONE,   RETURNS,   RETURN,     _, _, _) \
    X(0xeb, ART_IPUT_BOOLEAN_QUICK,     "iput-boolean-quick",     F22C, OFFSET, MAY_THROW, IPUT_QUICK, Z, L, _) \
    X(0xec, ART_IPUT_BYTE_QUICK,        "iput-byte-quick",        F22C, OFFSET, MAY_THROW, IPUT_QUICK, B, L, _) \
    X(0xed, ART_IPUT_CHAR_QUICK,        "iput-char-quick",        F22C, OFFSET, MAY_THROW, IPUT_QUICK, C, L, _) \
    X(0xee, ART_IPUT_SHORT_QUICK,       "iput-short-quick",       F22C, OFFSET, MAY_THROW, IPUT_QUICK, S, L, _) \
    X(0xef, ART_IGET_BOOLEAN_QUICK,     "iget-boolean-quick",     F22C, OFFSET, MAY_THROW, IGET_QUICK, Z, L, _) \
    X(0xf0, ART_IGET_BYTE_QUICK,        "iget-byte-quick",        F22C, OFFSET, MAY_THROW, IGET_QUICK, B, L, _) \
    X(0xf1, ART_IGET_CHAR_QUICK,        "iget-char-quick",        F22C, OFFSET, MAY_THROW, IGET_QUICK, C, L, _) \
    X(0xf2, ART_IGET_SHORT_QUICK,       "iget-short-quick",       F22C, OFFSET, MAY_THROW, IGET_QUICK, S, L, _)

/* clang-format on */
