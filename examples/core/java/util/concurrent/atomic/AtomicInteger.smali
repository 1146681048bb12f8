.class public Ljava/util/concurrent/atomic/AtomicInteger;
.super Ljava/lang/Object;

.field private volatile value:I

.method public constructor <init>()V
    .registers 1
    invoke-direct {p0}, Ljava/lang/Object;-><init>()V
    return-void
.end method

# Gets a memory barrier only on a multiprocessor.
.method public final get()I
    .registers 2
    iget v0, p0, Ljava/util/concurrent/atomic/AtomicInteger;->value:I
    return v0
.end method
