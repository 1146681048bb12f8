#include "optimizer/verify/types.h"

/* Short names for the tables: K is a constant and U an integer without sign, of so many bits. */
/* clang-format off */
enum {
    X = REG_CONFLICT, K0 = REG_ZERO, K1 = REG_ONE, Z = REG_BOOLEAN, K7 = REG_CONST_7, K8 = REG_CONST_8,
    K15 = REG_CONST_15, K16 = REG_CONST_16, KC = REG_CONST_CHAR, K32 = REG_CONST_32, U7 = REG_7_BITS,
    B = REG_BYTE, U15 = REG_15_BITS, S = REG_SHORT, C = REG_CHAR, I = REG_INT, F = REG_FLOAT, N_NARROW = 16,
};

/* Not associative, and lets a negative constant pass as a char. Both are Dalvik's, and decide verdicts. */
static const uint8_t narrow_merges[N_NARROW][N_NARROW] = {
    {K0,  Z,   Z,   K7,  K8,  K15, K16, KC,  K32, U7,  B, U15, S, C, I, F},
    {Z,   K1,  Z,   K7,  K8,  K15, K16, KC,  K32, U7,  B, U15, S, C, I, F},
    {Z,   Z,   Z,   K7,  K8,  K15, K16, KC,  K32, U7,  B, U15, S, C, I, F},
    {K7,  K7,  K7,  K7,  K8,  K15, K16, KC,  K32, U7,  B, U15, S, C, I, F},
    {K8,  K8,  K8,  K8,  K8,  K15, K16, KC,  K32, B,   B, S,   S, I, I, F},
    {K15, K15, K15, K15, K15, K15, K16, KC,  K32, U15, S, U15, S, C, I, F},
    {K16, K16, K16, K16, K16, K16, K16, KC,  K32, S,   S, S,   S, I, I, F},
    {KC,  KC,  KC,  KC,  KC,  KC,  KC,  KC,  K32, C,   I, C,   I, C, I, F},
    {K32, K32, K32, K32, K32, K32, K32, K32, K32, I,   I, I,   I, I, I, F},
    {U7,  U7,  U7,  U7,  B,   U15, S,   C,   I,   U7,  B, U15, S, C, I, X},
    {B,   B,   B,   B,   B,   S,   S,   I,   I,   B,   B, S,   S, I, I, X},
    {U15, U15, U15, U15, S,   U15, S,   C,   I,   U15, S, U15, S, C, I, X},
    {S,   S,   S,   S,   S,   S,   S,   I,   I,   S,   S, S,   S, I, I, X},
    {C,   C,   C,   C,   I,   C,   I,   C,   I,   C,   I, C,   I, C, I, X},
    {I,   I,   I,   I,   I,   I,   I,   I,   I,   I,   I, I,   I, I, I, X},
    {F,   F,   F,   F,   F,   F,   F,   F,   F,   X,   X, X,   X, X, X, F},
};

static const TypeRules strict_rules = {
    .after_use = {
        /*            K0  K1  Z  K7  K8 K15  K16 KC K32 U7  B  U15  S  C  I  F */
        [Z] = {[K0] = K0, K1, Z},
        [B] = {[K0] = K0, K1, Z, U7, B, 0,   0,  0, 0,  U7, B},
        [S] = {[K0] = K0, K1, Z, U7, B, U15, S,  0, 0,  U7, B, U15, S},
        [C] = {[K0] = K0, K1, Z, U7, 0, U15, 0,  C, 0,  U7, 0, U15, 0, C},
        [I] = {[K0] = K0, K1, Z, U7, B, U15, S,  C, I,  U7, B, U15, S, C, I},
        [F] = {[K0] = F,  F,  F, F,  F, F,   F,  F, F,  0,  0, 0,   0, 0, 0, F},
        [REG_LONG] = {[REG_CONST_WIDE] = REG_LONG, [REG_LONG] = REG_LONG},
        [REG_DOUBLE] = {[REG_CONST_WIDE] = REG_DOUBLE, [REG_DOUBLE] = REG_DOUBLE},
    },
    .of_operand = {[OPERAND_Z] = Z, B, S, C, I, F, [OPERAND_N] = I, [OPERAND_L] = K0,
                   [OPERAND_J] = REG_LONG, REG_DOUBLE, REG_CONST_WIDE},
    .of_primitive = {[NUMBER_Z] = Z, B, S, C, I, F, REG_UNSET, REG_LONG, REG_DOUBLE},
    .of_constant = {[K0] = K0, K1, Z, K7, K8, K15, K16, KC, K32, [REG_CONST_WIDE] = REG_CONST_WIDE},
};
/* clang-format on */

/* Float is int and double is long, and a constant is an integer from the start. */
static void loosen(TypeRules *rules) {
    rules->of_operand[OPERAND_F] = rules->of_primitive[NUMBER_F] = I;
    rules->of_operand[OPERAND_D] = rules->of_operand[OPERAND_W] = rules->of_primitive[NUMBER_D] = REG_LONG;
    memcpy(rules->of_constant, rules->after_use[I], sizeof rules->of_constant);
    rules->of_constant[REG_CONST_WIDE] = REG_LONG;
}

void type_rules_init(TypeRules *rules, const Profile *profile) {
    *rules = strict_rules;
    if (profile->boolean_is_not_float)
        rules->after_use[F][Z] = REG_UNSET;
    if (profile->loose_types)
        loosen(rules);
}

RegType reg_of_constant(int32_t value) {
    if (value < 0)
        return value >= INT8_MIN ? K8 : value >= INT16_MIN ? K16 : K32;
    if (value <= INT8_MAX)
        return value <= 1 ? K0 + (RegType)value : K7;
    return value <= INT16_MAX ? K15 : value <= UINT16_MAX ? KC : K32;
}

RegType reg_after_shift_right(RegType source, int32_t distance, bool keeps_sign) {
    if (distance <= 0 || distance > 31)
        return distance == 0 || keeps_sign ? source : I;
    if (reg_is_boolean(source))
        return K0;
    if (source == U7 || (source == U15 && distance >= 8) || (source == C && distance >= 9))
        return U7;
    if (!keeps_sign)
        return source != I || distance < 16 ? I : distance >= 25 ? U7 : C;
    if (source == I && distance >= 16)
        return distance >= 24 ? B : S;
    return source == S && distance >= 8 ? B : source;
}

static RegType merge_narrow_soundly(RegType lesser, RegType greater) {
    if (lesser == K8 && greater == K15)
        return K16;
    if ((lesser == K8 || lesser == K16) && greater == KC)
        return K32;
    return narrow_merges[(lesser == Z ? U7 : lesser) - K0][greater - K0];
}

RegType reg_merge(Linker *linker, RegType a, RegType b) {
    RegType lesser = MIN(a, b), greater = MAX(a, b);

    if (lesser == REG_ZERO && greater >= TYPE_MARK)
        return reg_is_uninitialized(greater) &&
                       (greater & REG_SITE_ZERO || linker->scope.profile->merges_soundly)
                   ? REG_CONFLICT
                   : greater;
    if (reg_is_narrow(lesser) && reg_is_narrow(greater))
        return unlikely(linker->scope.profile->merges_soundly) ? merge_narrow_soundly(lesser, greater)
                                                               : narrow_merges[lesser - K0][greater - K0];
    if (reg_is_class(lesser) && reg_is_class(greater))
        return type_join(linker, a, b);
    if ((lesser == REG_CONST_WIDE || lesser == REG_CONST_WIDE_HIGH) && greater - lesser < REG_LOW_TO_HIGH)
        return greater;
    return REG_CONFLICT;
}

const char *reg_text(Linker *linker, RegType type, char *out, size_t size) {
    static const char *const names[N_REG_KINDS] = {
        [REG_UNSET] = "no value",
        [X] = "values of conflicting types",
        [K0] = "zero or null",
        [K1] = "the constant 1",
        [Z] = "a boolean",
        [K7] = "a constant from 2 to 127",
        [K8] = "a constant from -128 to -1",
        [K15] = "a constant from 128 to 32767",
        [K16] = "a constant from -32768 to -129",
        [KC] = "a constant from 32768 to 65535",
        [K32] = "a 32-bit constant",
        [U7] = "an integer from 0 to 127",
        [B] = "a byte",
        [U15] = "an integer from 0 to 32767",
        [S] = "a short",
        [C] = "a char",
        [I] = "an int",
        [F] = "a float",
        [REG_CONST_WIDE] = "a 64-bit constant",
        [REG_LONG] = "a long",
        [REG_DOUBLE] = "a double",
        [REG_CONST_WIDE_HIGH... REG_DOUBLE_HIGH] = "the high half of a 64-bit value",
    };

    if (reg_is_uninitialized(type))
        return "an object whose constructor has not run";
    return reg_is_class(type) ? type_text(linker, type, out, size) : names[type];
}
