.class public final Ljava/lang/Float;
.super Ljava/lang/Object;

.method public static native floatToIntBits(F)I
.end method

.method public static native floatToRawIntBits(F)I
.end method

.method public static native intBitsToFloat(I)F
.end method
