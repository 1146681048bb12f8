.class public Ljava/lang/RuntimeException;
.super Ljava/lang/Exception;

.method public constructor <init>()V
    .registers 1
    invoke-direct {p0}, Ljava/lang/Exception;-><init>()V
    return-void
.end method
