.class public Ljava/lang/Object;

.method public constructor <init>()V
    .registers 1
    return-void
.end method

.method public equals(Ljava/lang/Object;)Z
    .registers 3
    const/4 v0, 0
    if-ne p0, p1, :done
    const/4 v0, 1
    :done
    return v0
.end method

.method protected finalize()V
    .registers 1
    return-void
.end method

.method protected native clone()Ljava/lang/Object;
.end method

.method public final native getClass()Ljava/lang/Class;
.end method

.method public native hashCode()I
.end method

.method public native toString()Ljava/lang/String;
.end method
