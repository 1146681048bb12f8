# Final fields, wide values and inlined calls.
.class public Lexample/Circle;
.super Ljava/lang/Object;
.implements Lexample/Shape;
.source "Circle.java"

.field public static final PI:D = 3.141592653589793
.field private final radius:D

.method public constructor <init>(D)V
    .registers 5
    .param p1, "radius"
    .line 8
    invoke-direct {p0}, Ljava/lang/Object;-><init>()V
    .line 9
    invoke-static {p1, p2}, Ljava/lang/Math;->abs(D)D
    move-result-wide v0
    iput-wide v0, p0, Lexample/Circle;->radius:D
    return-void
.end method

.method public area()D
    .registers 5
    .line 13
    iget-wide v0, p0, Lexample/Circle;->radius:D
    .local v0, "r":D
    mul-double/2addr v0, v0
    sget-wide v2, Lexample/Circle;->PI:D
    mul-double v0, v0, v2
    return-wide v0
.end method
