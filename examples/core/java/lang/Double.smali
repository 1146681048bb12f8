.class public final Ljava/lang/Double;
.super Ljava/lang/Object;

.method public static native doubleToLongBits(D)J
.end method

.method public static native doubleToRawLongBits(D)J
.end method

.method public static native longBitsToDouble(J)D
.end method
