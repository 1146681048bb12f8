# Arrays, loops, switches and arithmetic.
.class public final Lexample/Tables;
.super Ljava/lang/Object;

.method public static primes()[I
    .registers 1
    const/4 v0, 4
    new-array v0, v0, [I
    fill-array-data v0, :values
    return-object v0

    :values
    .array-data 4
        2 3 5 7
    .end array-data
.end method

.method public static pair(II)[I
    .registers 3
    filled-new-array {p0, p1}, [I
    move-result-object v0
    return-object v0
.end method

.method public static sum([I)J
    .registers 7
    const-wide/16 v0, 0
    const/4 v2, 0
    array-length v3, p0
    :next
    if-ge v2, v3, :done
    aget v4, p0, v2
    int-to-long v4, v4
    add-long/2addr v0, v4
    add-int/lit8 v2, v2, 1
    goto :next
    :done
    return-wide v0
.end method

.method public static initial(Ljava/lang/String;[C)Z
    .registers 4
    const/4 v0, 0
    invoke-virtual {p0}, Ljava/lang/String;->length()I
    move-result v1
    if-lez v1, :done
    invoke-virtual {p0, v0}, Ljava/lang/String;->charAt(I)C
    move-result v1
    aput-char v1, p1, v0
    const/4 v0, 1
    :done
    return v0
.end method

.method public static weight(I)F
    .registers 2
    packed-switch p0, :small
    sparse-switch p0, :round
    int-to-float v0, p0
    return v0
    :light
    const/high16 v0, 0x3f000000
    return v0
    :heavy
    const/high16 v0, 0x42c80000
    return v0

    :small
    .packed-switch 0
        :light
        :light
    .end packed-switch
    :round
    .sparse-switch
        100 -> :heavy
        1000 -> :heavy
    .end sparse-switch
.end method
