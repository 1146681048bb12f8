.class public final Ljava/lang/StrictMath;
.super Ljava/lang/Object;

.method public static native abs(I)I
.end method

.method public static native abs(J)J
.end method

.method public static native abs(F)F
.end method

.method public static native abs(D)D
.end method

.method public static native min(II)I
.end method

.method public static native max(II)I
.end method

.method public static native sqrt(D)D
.end method
