.class public interface abstract Ljava/lang/Runnable;
.super Ljava/lang/Object;

.method public abstract run()V
.end method
