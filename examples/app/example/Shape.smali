.class public interface abstract Lexample/Shape;
.super Ljava/lang/Object;

.method public abstract area()D
.end method
