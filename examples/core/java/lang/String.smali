.class public final Ljava/lang/String;
.super Ljava/lang/Object;
.implements Ljava/io/Serializable;

.field private final value:[C
.field private hashCode:I
.field private final offset:I
.field private final count:I

.method public native charAt(I)C
.end method

.method public native compareTo(Ljava/lang/String;)I
.end method

.method public native equals(Ljava/lang/Object;)Z
.end method

.method public native indexOf(I)I
.end method

.method public native isEmpty()Z
.end method

.method public native length()I
.end method

.method private native fastIndexOf(II)I
.end method

# Android 2.3 and VM build 28 inline this call. Other releases leave it.
.method public indexOf(II)I
    .registers 4
    invoke-direct {p0, p1, p2}, Ljava/lang/String;->fastIndexOf(II)I
    move-result v0
    return v0
.end method
