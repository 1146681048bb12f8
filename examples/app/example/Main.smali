# Virtual, super and interface calls, volatile fields, casts, locks and exceptions.
.class public Lexample/Main;
.super Landroid/app/Activity;
.implements Ljava/lang/Runnable;

.field private static volatile total:J
.field private volatile running:Z
.field private starts:I
.field private shape:Ljava/lang/Object;

.method public constructor <init>()V
    .registers 1
    invoke-direct {p0}, Landroid/app/Activity;-><init>()V
    return-void
.end method

.method protected onStart()V
    .registers 4
    invoke-super {p0}, Landroid/app/Activity;->onStart()V
    const-string v0, "Hello"
    iput-object v0, p0, Lexample/Main;->title:Ljava/lang/String;
    iget v0, p0, Lexample/Main;->starts:I
    add-int/lit8 v0, v0, 1
    iput v0, p0, Lexample/Main;->starts:I
    new-instance v0, Lexample/Circle;
    const-wide/high16 v1, 0x4000000000000000L
    invoke-direct/range {v0 .. v2}, Lexample/Circle;-><init>(D)V
    iput-object v0, p0, Lexample/Main;->shape:Ljava/lang/Object;
    invoke-virtual {p0}, Lexample/Main;->run()V
    return-void
.end method

.method public area()D
    .registers 3
    iget-object v0, p0, Lexample/Main;->shape:Ljava/lang/Object;
    instance-of v1, v0, Lexample/Shape;
    if-nez v1, :is_shape
    new-instance v0, Ljava/lang/RuntimeException;
    invoke-direct {v0}, Ljava/lang/RuntimeException;-><init>()V
    throw v0
    :is_shape
    check-cast v0, Lexample/Shape;
    invoke-interface {v0}, Lexample/Shape;->area()D
    move-result-wide v0
    return-wide v0
.end method

.method public run()V
    .registers 4
    const-class v2, Lexample/Main;
    monitor-enter v2
    :locked
    const/4 v0, 1
    iput-boolean v0, p0, Lexample/Main;->running:Z
    invoke-static {}, Lexample/Tables;->primes()[I
    move-result-object v0
    invoke-static {v0}, Lexample/Tables;->sum([I)J
    move-result-wide v0
    sput-wide v0, Lexample/Main;->total:J
    :unlock
    monitor-exit v2
    return-void

    .catch Ljava/lang/Exception; {:locked .. :unlock} :unlock
    .catchall {:locked .. :unlock} :failed
    :failed
    move-exception v0
    monitor-exit v2
    throw v0
.end method
