.class public Ljava/lang/Exception;
.super Ljava/lang/Throwable;

.method public constructor <init>()V
    .registers 1
    invoke-direct {p0}, Ljava/lang/Throwable;-><init>()V
    return-void
.end method
