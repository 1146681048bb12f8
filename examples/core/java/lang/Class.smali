.class public final Ljava/lang/Class;
.super Ljava/lang/Object;
.implements Ljava/io/Serializable;

.field private static final serialVersionUID:J = 1L

.method public native getName()Ljava/lang/String;
.end method
