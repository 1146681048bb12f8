.class public final Lorg/apache/harmony/dalvik/NativeTestTarget;
.super Ljava/lang/Object;

.method public static native emptyInlineMethod()V
.end method
